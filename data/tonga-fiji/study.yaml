title: Tonga and Fiji, 19 August and 6 September 2018 (Fan et al. 2019)
cover: figure2-tonga # The figure that opens its part of the report.
notebook: 03-tonga-fiji.ipynb

# Folders in the data folder.
records:
  tonga: tonga2018-teleseismic
  fiji: fiji2018-teleseismic
# Each of these is used if it is there.
aftershock_records: tonga2018-mw57-teleseismic
bulletin: tonga2018-bulletin # Readings in any format of the relocation notebook, and their stations.
picks: picks-fiji-2018 # Automatic P picks at Pacific islands (Simon et al. 2022).
slip_model: tonga2018-slip-model # The USGS model on the steep plane, as .fsp or .param.

# Origins are the USGS's, and mechanisms, moments and centroids Global CMT's. The windows are the paper's. Its sub-arrays
# are given only on maps, so these are ranges of azimuth that hold the regions it names. The first is the one it shows.
events:
  tonga:
    name: Mw 8.2
    origin: { time: 2018-08-19T00:19:40.67, latitude: -18.1125, longitude: -178.153, depth_km: 600 }
    centroid: { latitude: -17.77, longitude: -177.80, depth_km: 558.6 }
    mechanism: [13, 70, -96]
    moment_nm: 2.63e+21
    polarity_edges_s: [0, 8, 22, 37]
    late_burst_s: [22, 28]
    arrays: { Global: [225, 350], AU: [225, 280], NA: [0, 70] }
    published_mechanisms: [[40, 85, -60], [13, 70, -96], [13, 85, -50]]
  fiji:
    name: Mw 7.9
    origin: { time: 2018-09-06T15:49:18.71, latitude: -18.4743, longitude: 179.3502, depth_km: 670.8 }
    centroid: { latitude: -18.13, longitude: 179.89, depth_km: 691.9 }
    mechanism: [207, 77, 146]
    moment_nm: 8.6e+20
    polarity_edges_s: [0, 6, 23, 35]
    late_burst_s: [14, 30]
    arrays: { AU: [225, 280], NA: [0, 70] }
    published_mechanisms: [[36, 85, 167], [50, 78, 178], [223, 86, 155]]
aftershock: { time: 2018-08-28T13:09:11.78, latitude: -18.0299, longitude: -177.9387, depth_km: 600.6 } # Mw 5.7
above: { MSVF: [-17.7448, 178.0528] }
published_hypocentre: { time: 2018-08-19T00:19:40.67, latitude: -18.23, longitude: -178.01, depth_km: 576 }

# The least that can bear each step's claims: its stations after screening, and 360 degrees less their widest gap.
minimum:
  tonga: { of: the analysis of the Mw 8.2, stations: 25, cover_deg: 180, claims: [tonga.*] }
  fiji: { of: the analysis of the Mw 7.9, stations: 25, cover_deg: 180, claims: [fiji.*] }
  tonga-Global: &array { of: the sub-array, stations: 15, cover_deg: 20, claims: [tonga.late_*, tonga.high_*] }
  fiji-AU: { <<: *array, claims: [fiji.late_*] }
  tonga-AU: &other { <<: *array, claims: [] } # The other sub-arrays give only the intervals.
  tonga-NA: *other
  fiji-NA: *other
  bulletin: { of: the relocation, stations: 30, cover_deg: 180, claims: [reloc.*] }
  picks: { of: a hypocentre, stations: 10, cover_deg: 180, claims: [] }
conclusions:
  - text: The Mw 8.2 ran fast and far to the north, and the Mw 7.9 slowly to the north-east
    claims: ["*.rupture_*", "*.duration_s"]
    to_settle: Envelopes end early where the last subevent is nodal, so it would take a waveform inversion for subevents.
  - text: The mechanism changed during each rupture
    claims: ["*.kagan_?_deg"]
    to_settle: Signs alone leave a wide set of mechanisms. Amplitudes narrow it, as this run shows, and SH and pP would more.
  - text: High frequencies came from near the hypocentre, and a late low-frequency burst from far beyond
    claims: [tonga.high_frequencies_within_50_km, "*.late_burst_km"]
    to_settle: It would take a joint image from several arrays, with the mechanism of each subevent allowed for.
  - text: The aftershocks fill a zone of 50 by 80 km about a hypocentre 576 km deep
    claims: [reloc.*]
    to_settle: The place of the whole cluster needs an event whose location is known, or a 3-D Earth.
  - text: The stress drop was 2.6 MPa
    claims: [paper.stress_drop_mpa]
    to_settle: It would take the constant for a buried fault, and a width that has been measured.
  - text: Static stress from the Mw 8.2 was too small to have set off the Mw 7.9
    claims: [coulomb.*]
    to_settle: It would take a slip model of the Mw 8.2 with its uncertainty.
