title: Java intermediate-depth earthquakes, 1998 to 2017 (Megawati et al. 2024)
cover: 2017-figure2-rupture # The figure that opens its part of the report.
notebook: 01-java-intermediate.ipynb # Run once for each event.
summary: 01-java-intermediate-summary.ipynb

# Folders in the data folder, one for each event.
records:
  1998: java-intermediate/1998
  1999: java-intermediate/1999
  2001: java-intermediate/2001
  2014: java-intermediate/2014
  2017: java-intermediate/2017

# The Global CMT mechanisms in gcmt.csv that describe the slab: those between the paper's westernmost and easternmost
# events, to the whole degree, in its range of depths.
slab: { longitude: [104, 113], latitude: [-10, -5], depth_km: [60, 300] }

# The paper's map and sections are only in its figures. These are ours: each section crosses the arc at its events.
map: { longitude: [102, 116], latitude: [-11.5, -3.5] }
sections:
  A: { events: [1999], azimuth: 40, half_width_km: 100 }
  B: { events: [2017, 2014, 2001], azimuth: 10, half_width_km: 150 }
  C: { events: [1998], azimuth: 5, half_width_km: 100 }

# What the paper starts from: the USGS hypocentre, the Global CMT moment and nodal planes, its grid (length, width and
# cell) and its windows after the arrival. It takes the crust from CRUST2.0. This is the cell of CRUST1.0 (Laske et al. 2013)
# at each epicentre, with its sediments as one layer and no water, over PREM's mantle at 100 km.
events:
  1998:
    name: 1998 Java
    origin: { time: 1998-09-28T13:34:30.5, latitude: -8.194, longitude: 112.413, depth_km: 151.6 }
    moment_nm: 7.65e+18
    planes: [[358, 13, -176], [263, 89, -77]]
    grid_km: [42.5, 47.5, 2.5]
    window_s: 25.6
    deconvolution_s: 35
    figure: 3
    model:
      thickness_km: [1.5, 5.2, 7.8, 13.5, 0]
      vp_km_s: [2.27, 6.0, 6.6, 7.1, 8.06]
      vs_km_s: [0.85, 3.5, 3.8, 3.9, 4.46]
      density_g_cm3: [2.03, 2.72, 2.86, 3.05, 3.37]
  1999:
    name: 1999 Southern Sumatra
    origin: { time: 1999-08-14T00:16:52.3, latitude: -5.885, longitude: 104.711, depth_km: 101.4 }
    moment_nm: 5.13e+18
    planes: [[164, 78, 39], [65, 52, 165]]
    grid_km: [32.5, 32.5, 2.5]
    window_s: 20
    deconvolution_s: 35
    figure: 4
    model:
      thickness_km: [0.5, 10.4, 10.1, 10.1, 0]
      vp_km_s: [1.75, 5.8, 6.3, 6.9, 8.06]
      vs_km_s: [0.34, 3.4, 3.62, 3.94, 4.46]
      density_g_cm3: [1.82, 2.63, 2.74, 2.92, 3.37]
  2001:
    name: 2001 Java
    origin: { time: 2001-05-25T05:06:10.7, latitude: -7.869, longitude: 110.179, depth_km: 143.1 }
    moment_nm: 3.17e+18
    planes: [[49, 32, -158], [300, 79, -60]]
    grid_km: [27.5, 27.5, 2.5]
    window_s: 20
    deconvolution_s: 35
    figure: 5
    model:
      thickness_km: [2.1, 10.2, 9.9, 9.9, 0]
      vp_km_s: [2.8, 5.8, 6.3, 6.9, 8.06]
      vs_km_s: [1.2, 3.4, 3.62, 3.94, 4.46]
      density_g_cm3: [2.17, 2.63, 2.74, 2.92, 3.37]
  2014:
    name: 2014 Java
    origin: { time: 2014-01-25T05:14:18.5, latitude: -7.986, longitude: 109.265, depth_km: 66 }
    moment_nm: 2.10e+18
    planes: [[110, 71, -88], [282, 19, -97]]
    grid_km: [24, 26, 2]
    window_s: 15
    deconvolution_s: 35
    figure: 6
    model:
      thickness_km: [2.4, 10.1, 9.8, 9.8, 0]
      vp_km_s: [2.4, 5.8, 6.3, 6.9, 8.06]
      vs_km_s: [0.95, 3.4, 3.62, 3.94, 4.46]
      density_g_cm3: [2.08, 2.63, 2.74, 2.92, 3.37]
  2017:
    name: 2017 Java
    origin: { time: 2017-12-15T16:47:58.2, latitude: -7.492, longitude: 108.174, depth_km: 90 }
    moment_nm: 8.45e+18
    planes: [[152, 75, 35], [52, 56, 162]]
    grid_km: [32.5, 32.5, 2.5]
    window_s: 20
    deconvolution_s: 30
    figure: 2
    model:
      thickness_km: [1.5, 10.4, 10.1, 10.1, 0]
      vp_km_s: [2.3, 5.8, 6.3, 6.9, 8.06]
      vs_km_s: [0.88, 3.4, 3.62, 3.94, 4.46]
      density_g_cm3: [2.04, 2.63, 2.74, 2.92, 3.37]

# The least that can bear each step's claims: its stations after screening, and 360 degrees less their widest gap.
minimum:
  slip: { of: the slip inversion, stations: 10, cover_deg: 180, claims: ["????.*"] }
  directivity: { of: the directivity, stations: 8, cover_deg: 180, claims: ["????.directivity_*"] }
conclusions:
  - text: The five have the magnitudes, nodal planes and durations of Table 1
    claims: ["????.mw", "????.np?_*", "????.duration_s"]
    to_settle: The moment needs an inversion with no pull on it, such as the patch. The strike of a gentle plane needs its rake.
  - text: The fault plane of each can be told from the auxiliary one
    claims: ["????.plane", "????.directivity_plane"]
    to_settle: It would take relocated aftershocks, or upgoing P at stations on Java, which see a rupture down dip from behind.
  - text: They are 10 to 25 km across, with stress drops of 0.8 to 3 MPa
    claims: ["????.*_slip_m", "????.length_km", "????.width_km", "????.stress_drop_mpa"]
    to_settle: It would take empirical Green's functions, which carry higher frequencies than a flat model can.
  - text: They ran at 2.6 to 2.9 km/s, and all but that of 2014 down dip
    claims: ["????.*speed_km_s", "????.down_dip"]
    to_settle: It would take depth phases or local stations, since direct P at a distance all leaves the same way.
  - text: Only that of 1998 had two peaks of moment rate
    claims: ["????.two_peaks"]
    to_settle: It would take source time functions from empirical Green's functions.
  - text: The slab dips at 56 degrees, and is in tension down its dip but for 2014
    claims: [slab.*]
    to_settle: The dip needs relocated hypocentres along a stretch of the arc that is short enough to be flat.
