# What `faultbook fetch` asks for. docs/data.md explains the entries.
waveforms:
  yogyakarta2006-regional: # Open stations take the places of those of BMKG's IA that are restricted.
    origin: origin
    networks: [IA, GE, AU]
    distance_deg: [0.3, 6]
    stations: 5
    prefer: [BJI, KMMI, TNG, DNP, XMIS]
    streams: [{ channels: ["BH?", "HH?", "SH?"], start: [P, -620], end: [P, 520] }]
  yogyakarta2006-teleseismic:
    origin: origin
    networks: [II, IU, IC, G, GE]
    distance_deg: [30, 90]
    stations: 16
    streams: [{ channels: [BHZ], start: [P, -620], end: [P, 200] }]
  yogyakarta2006-temporary/june08: &temporary # These need -p aftershocks, as the notebook does.
    origin: aftershocks.june08
    networks: [XN@GEOFON]
    distance_deg: [0, 1]
    stations: 16
    streams: [{ channels: ["HH?", "EH?", "BH?", "SH?"], start: [origin, -300], end: [origin, 200] }]
  yogyakarta2006-temporary/june09: { <<: *temporary, origin: aftershocks.june09 }
  yogyakarta2006-temporary/june16: { <<: *temporary, origin: aftershocks.june16 }
catalogues:
  seismicity/usgs_yogyakarta2006.csv: { origin: origin, radius_deg: 1, days: [0.001, 30] }
gcmt:
  gcmt/yogyakarta2006.csv: { origin: origin, radius_deg: 1, days: [-0.01, 0.01] }
