title: Palu, 28 September 2018 (Li et al. 2020)
cover: figure3-slip # The figure that opens its part of the report.
notebook: 05-palu.ipynb
origin: { time: 2018-09-28T10:02:45.25, latitude: -0.256, longitude: 119.846, depth_km: 20 } # USGS
mechanism: [348, 57, -15] # Global CMT

# Folders in the data folder.
records:
  array: palu2018-australia-array
  global: palu2018-teleseismic

# The paper gives no crust. This is the crystalline crust of CRUST1.0 (Laske et al. 2013) at the epicentre. That
# one-degree cell averages sea and coast, while most of the fault is on land, so its 0.8 km of water is left out and
# its 2.8 km of marine sediment is replaced by upper crust.
model:
  thickness_km: [8.9, 7.9, 13.2, 0]
  vp_km_s: [6.0, 6.6, 7.1, 7.94]
  vs_km_s: [3.5, 3.8, 3.9, 4.42]
  density_g_cm3: [2.72, 2.86, 3.05, 3.28]
unedited_model: # That cell as it stands. A fifth of the ensemble is inverted in it, under its sediment.
  thickness_km: [0.77, 2.0, 0.8, 5.29, 7.93, 13.21, 0]
  vp_km_s: [1.5, 2.0, 3.5, 6.0, 6.6, 7.1, 7.94]
  vs_km_s: [0, 0.55, 1.79, 3.5, 3.8, 3.9, 4.42]
  density_g_cm3: [1.02, 1.93, 2.31, 2.72, 2.86, 3.05, 3.28]

# The least that can bear each step's claims: its stations after screening, and 360 degrees less their widest gap.
minimum:
  array: { of: the back-projection, stations: 15, cover_deg: 20, claims: [bp.*] }
  global: { of: the slip inversion, stations: 8, cover_deg: 180, claims: [ffm.*] }
conclusions:
  - text: The rupture ran 150 km south in 40 s, faster than shear waves
    claims: [bp.length_km, bp.duration_s, bp.speed_km_s]
    to_settle: It would take a second array at another azimuth, and aftershocks to calibrate the travel times along the fault.
  - text: It radiated in three bursts
    claims: [bp.peak_*]
    to_settle: A burst's time trades against its distance towards the array, which a second array would fix.
  - text: Its speed changed from 3 to 5 to 4 km/s
    claims: ["bp.speed_?_km_s", ffm.variable_speed_fits_better]
    to_settle: It would take strong-motion or high-rate GNSS records beside the fault.
  - text: It had Mw 7.5, and released its moment in two stages over 42 s
    claims: [ffm.mw, ffm.duration_s, ffm.bilateral_then_south]
    to_settle: Full instrument responses, SH and surface waves would fix the moment, and part late slip from coda.
  - text: Slip is in four asperities, of which the largest is 60 km south and partly normal
    claims: [ffm.peak_*, ffm.max_normal_slip_m, ffm.four_asperities, ffm.north_deeper]
    to_settle: It would take InSAR or optical offsets, which give shallow slip whatever the rigidity.
