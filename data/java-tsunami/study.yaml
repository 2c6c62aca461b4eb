title: Java, 17 July 2006 (Okamoto and Takenaka 2009)
cover: figure3-slip # The figure that opens its part of the report.
notebook: 04-java-tsunami.ipynb
# The USGS epicentre, at the depth of the plate interface of section.yaml. The USGS's own depth is 20 km.
origin: { time: 2006-07-17T08:19:26.6, latitude: -9.284, longitude: 107.419, depth_km: 12.5 }
magnitude: 7.7 # Global CMT. It sizes only the start of the inversion.
rake: 102

# A folder in the data folder.
records:
  teleseismic: java2006-teleseismic

# 28 by 15 points. The rupture starts in the eighth row and, by our choice, the fourth column from the west. The paper's
# rows are 8.0 km apart above the start and 8.1 below.
fault: { strike: 296, dip: 10.6, upper_dip: 5.1, along: [-24, 3], down: [-7, 7], length_km: 8.2, width_km: 8.05 }
stations: { MA2: [59.576, 150.770], MBAR: [-0.602, 30.738] } # Of Figure 1.

# The paper's flat layers: 3 km of sea and 2 km of sediment on the crust of IASP91.
model:
  thickness_km: [3, 2, 20, 15, 0]
  vp_km_s: [1.5, 2.3, 5.8, 6.5, 8.04]
  vs_km_s: [0, 1.1, 3.36, 3.75, 4.47]
  density_g_cm3: [1.03, 2.0, 2.72, 2.92, 3.32]

# The least that can bear each step's claims: its stations after screening, and 360 degrees less their widest gap.
minimum:
  teleseismic:
    of: the slip inversion
    stations: 8
    cover_deg: 180
    claims: [mw, duration_s, best_speed_km_s, first_patch_*, three_*, trench_patch_*, insensitive_to_start, test.*]
conclusions:
  - text: The earthquake had Mw 7.8, and ran slowly for 165 s
    claims: [mw, duration_s, best_speed_km_s]
    to_settle: Surface waves would fix the moment and the end, and a back-projection the speed.
  - text: Slip is in a first patch and three regions to the east, one of them at the trench
    claims: [first_patch_isolated, three_eastern_regions, trench_patch_*, insensitive_to_start]
    to_settle: It would take tsunami records, which see the uplift itself, and a section that has been surveyed.
  - text: 2.5D Green's functions recover slip that flat layers smear
    claims: [test.*]
    to_settle: The moment that flat layers give depends on the section and the slip, which the paper shows only in figures.
