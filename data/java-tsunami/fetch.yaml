# What `faultbook fetch` asks for. docs/data.md explains the entries.
waveforms:
  java2006-teleseismic: # Each station costs two runs of the finite differences.
    origin: origin
    networks: [II, IU, IC, G, GE]
    distance_deg: [30, 90]
    stations: 20
    prefer: [MA2, MBAR] # The two that the paper's text names.
    streams: [{ channels: ["BH?", "HH?"], start: [P, -620], end: [S, 400] }]
pinned: [scardec-stf, slipmodels-java-2006]
catalogues:
  seismicity/usgs_java2006.csv: { origin: origin, radius_deg: 3, days: [-1, 30] }
