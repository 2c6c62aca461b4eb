# What `faultbook fetch` asks for. docs/data.md explains the entries.
pinned: [palu2018-australia-array, palu2018-teleseismic, palu2018-slip-model, scardec-stf]
catalogues:
  seismicity/usgs_palu2018.csv: { origin: origin, radius_deg: 3, days: [-1, 30] }
