# What `faultbook fetch` asks for. docs/data.md explains the entries.
waveforms: # The paper takes every open BHZ, and keeps 623 and 464.
  tonga2018-teleseismic: &all
    origin: events.tonga.origin
    networks: ["*@EARTHSCOPE", GE]
    distance_deg: [30, 90]
    stations: 900
    streams: [{ channels: [BHZ], start: [P, -400], end: [P, 300] }]
  fiji2018-teleseismic: { <<: *all, origin: events.fiji.origin }
  tonga2018-mw57-teleseismic: { <<: *all, origin: aftershock, azimuth_deg: [225, 350], stations: 400 }
  tonga2018-teleseismic/above: &above
    origin: events.tonga.origin
    networks: [II]
    distance_deg: [0, 10]
    stations: 1
    prefer: [MSVF]
    streams: [{ channels: [BHZ], start: [P, -400], end: [P, 300] }]
  fiji2018-teleseismic/above: { <<: *above, origin: events.fiji.origin }
bulletins:
  tonga2018-bulletin: # The aftershocks to 20 September, and the earlier earthquakes of Global CMT's size since 1976.
    - { origin: events.tonga.origin, radius_deg: 1.5, days: [-0.01, 33], depth_km: [450, 750] }
    - { origin: events.tonga.origin, radius_deg: 1.5, days: [-15570, -0.01], depth_km: [450, 750], magnitude: 5.2 }
pinned: [scardec-stf, picks-fiji-2018]
catalogues:
  tonga2018-aftershocks/comcat_2018-08-19_2018-09-17.csv: { origin: events.tonga.origin, radius_deg: 3, days: [-0.01, 30] }
gcmt:
  gcmt/gcmt_tonga_1976_2018.csv: { origin: events.tonga.origin, radius_deg: 12, days: [-15570, -0.01] }
  gcmt/tonga2018.csv: { origin: events.tonga.origin, radius_deg: 3, days: [-0.01, 19], magnitude: 7.5 }
