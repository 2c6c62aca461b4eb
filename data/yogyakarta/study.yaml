title: Yogyakarta, 26 May 2006 (Saputra et al. 2021)
cover: figure13-slip # The figure that opens its part of the report.
notebook: 02-yogyakarta.ipynb
origin: { time: 2006-05-26T22:53:58.9, latitude: -7.96, longitude: 110.45, depth_km: 12.5 } # USGS
fault_trend_deg: 45 # The Opak fault runs north-east, which is how the paper chooses between the nodal planes.
gcmt_centroid: { time: 2006-05-26T22:54:05, latitude: -8.03, longitude: 110.54, depth_km: 21.7 }
gcmt_nm: [-1.22e+18, -3.36e+18, 4.57e+18, 6.0e+17, 6.23e+17, 1.13e+18] # Global CMT: rr, tt, pp, rt, rp, tp

# Folders in the data folder. The temporary network's is used only if the aftershocks' origins are given.
records:
  regional: yogyakarta2006-regional
  teleseismic: yogyakarta2006-teleseismic
aftershock_records: yogyakarta2006-temporary

# Tables 2 and 3: low and high corner in Hz, and the record's length in seconds. The paper's choice is last.
bands:
  mainshock: [[0.01, 0.02, 250], [0.01, 0.03, 80], [0.05, 0.4, 60], [0.01, 0.4, 120], [0.01, 0.05, 100]]
  aftershock: [[0.05, 0.1, 50], [0.03, 0.15, 50], [0.1, 0.5, 60], [0.1, 0.3, 50]]

# Table 4. Its CRUST2.0 columns are shifted, and are read here as thickness, Vp, Vs and density. The thicknesses of its
# AK135 and PREM look like depths, and are used as printed. Each last layer is a half-space.
models:
  AK135:
    thickness_km: [3.3, 10, 18, 0]
    vp_km_s: [1.65, 5.8, 6.8, 8.04]
    vs_km_s: [1.0, 3.2, 3.9, 4.48]
    density_g_cm3: [2.0, 2.6, 2.92, 3.6]
    qp: [160, 250, 400, 600]
    qs: [80, 150, 200, 250]
  CRUST2.0:
    thickness_km: [2.92, 7.34, 13.96, 0]
    vp_km_s: [2.44, 6.0, 6.6, 7.1]
    vs_km_s: [1.01, 3.5, 3.8, 3.9]
    density_g_cm3: [2.09, 2.72, 2.86, 3.05]
    qp: [150, 250, 400, 600]
    qs: [50, 100, 200, 300]
  PREM:
    thickness_km: [3, 15, 24.4, 0]
    vp_km_s: [5.8, 6.8, 8.11, 8.08]
    vs_km_s: [3.2, 3.9, 4.4, 4.47]
    density_g_cm3: [2.6, 2.9, 3.38, 3.38]
    qp: [250, 400, 600, 600]
    qs: [150, 200, 250, 300]
  JB:
    thickness_km: [15, 18, 0]
    vp_km_s: [5.57, 6.5, 8.1]
    vs_km_s: [3.36, 3.74, 4.68]
    density_g_cm3: [2.65, 2.87, 3.3]
    qp: [250, 400, 650]
    qs: [150, 200, 280]
  Koulakov:
    thickness_km: [3, 5, 8, 8, 0]
    vp_km_s: [4.6, 5.3, 6.3, 7.0, 7.45]
    vs_km_s: [2.64, 3.05, 3.62, 4.02, 4.28]
    density_g_cm3: [2.5, 2.65, 2.85, 2.95, 3.2]
    qp: [200, 250, 400, 450, 500]
    qs: [100, 150, 200, 200, 250]

# What the paper prints, for the comparisons only. `mechanism` is the one judged against: the first plane, with the
# sign of the 16 June rake corrected. Axes are azimuth and plunge.
published:
  main: { name: Mainshock, mechanism: [218.7, 56.2, -61], moment_nm: 2.808e+18, depth_km: 12 }
  joint: { mechanism: [217.6, 56, -53], moment_nm: 4.311e+18 }
  june08:
    name: 8 June
    mechanism: [192.2, 29.7, -48.3]
    moment_nm: 2.636e+15
    depth_km: 15
    printed: { planes: [[192.2, 29.7, -48.3], [326.5, 68.3, -110.8]], P: [25, 61], T: [72, 21], mw: 4.2 }
  june09:
    name: 9 June
    mechanism: [153.4, 69.1, 175.6]
    moment_nm: 2.531e+16
    depth_km: 11
    printed: { planes: [[153.4, 69.1, 175.6], [245, 85.9, 20.9]], P: [197, 12], T: [291, 18], mw: 4.1 }
  june16:
    name: 16 June
    mechanism: [87.2, 60.7, -36.9]
    moment_nm: 2.342e+15
    depth_km: 6
    printed: { planes: [[87.2, 60.7, 36.9], [197.4, 58.4, -144.9]], P: [211, 1], T: [322, 1], mw: 4.0 }

# The least that can bear each step's claims: its stations after screening, and 360 degrees less their widest gap.
minimum:
  regional: { of: the mainshock's tensor, stations: 4, cover_deg: 90, claims: [main.*, search.*, joint.*] }
  june08: { of: the tensor of 8 June, stations: 4, cover_deg: 90, claims: [june08.*] }
  june09: { of: the tensor of 9 June, stations: 4, cover_deg: 90, claims: [june09.*] }
  june16: { of: the tensor of 16 June, stations: 4, cover_deg: 90, claims: [june16.*] }
  near: { of: the joint inversion's regional part, stations: 4, cover_deg: 90, claims: [joint.*] }
  teleseismic: { of: the joint inversion's teleseismic part, stations: 8, cover_deg: 180, claims: [joint.*] }
conclusions:
  - text: The mainshock was oblique normal faulting of Mw 6.2, 12 km deep
    claims: [main.*, joint.kagan_deg]
    to_settle: It would take more than five regional stations, with a model for each path, or long-period global records.
  - text: Three aftershocks have the mechanisms, sizes and depths of Table 5
    claims: [june*]
    to_settle: It would take a crust that has been fitted to the temporary network's own arrival times.
  - text: Koulakov's model, sampled every 0.5 s at 0.01 to 0.05 Hz, suits the records best
    claims: [search.*]
    to_settle: Variance cannot rank bands, so it would take a prediction of stations left out, in one band.
  - text: The rupture had Mw 6.4 and lasted 28 s
    claims: [joint.mw, joint.duration_s]
    to_settle: It would take records clear enough to show where the source ends and the coda begins.
  - text: Slip is in two asperities, 10 km north and south, ringed by aftershocks
    claims: [joint.peak_slip_m, joint.asperities, joint.south_km, joint.north_km, joint.aftershocks_around]
    to_settle: It would take InSAR, or strong-motion records within a fault's length.
