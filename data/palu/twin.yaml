# The synthetic twin: a source built from the description in Li et al. (2020), and virtual networks like the paper's.
# Distances along strike are positive to the north.
earth_spread: 0.04 # The true crust differs from the one inverted with by about this share.
fault: { strike: 348, dip: 57, along_km: [-170, 70], width_km: 28, cell_km: 2, top_km: 0 }
front: { speed_km_s: [4, 5, 3], changes_km: [-100, -50] }
rise_s: 8
roughness: 0.1
asperities:
  - { along_km: 30, depth_km: 15, half_length_km: 12, half_height_km: 6, slip_m: 3.0, rake: -35 }
  - { along_km: -18, depth_km: 11, half_length_km: 10, half_height_km: 7, slip_m: 3.3, rake: 10 }
  - { along_km: -60, depth_km: 3, half_length_km: 13, half_height_km: 7, slip_m: 6.2, rake: -19 }
  - { along_km: -125, depth_km: 6, half_length_km: 15, half_height_km: 7, slip_m: 3.5, rake: 10 }
bursts:
  along_km: [-150, 30]
  peaks_km: [-21, -62, -133] # Where the front is at 7, 19 and 35 s.
  peak_width_km: 3
  peak_gain: 4
  max_depth_km: 6
  moment_nm: 1.5e+19
  rake: -15
  rake_spread: 30
  jitter_s: 0.5
  rise_s: 1.2
networks:
  array: { count: 84, distance_deg: [30, 65], azimuth_deg: [115, 190], phases: [P], noise_m_s: 1.0e-7 }
  global: { count: 32, distance_deg: [30, 90], azimuth_deg: [0, 360], phases: [P, SH], noise_m_s: 1.0e-7 }
