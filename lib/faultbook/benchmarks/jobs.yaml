# The whole jobs of `faultbook bench`, each with its defaults. Paths are in the data folder.
# `mw` is an independent answer, with which the result is compared afterwards.
slip-job:  # Illapel 2015. Global CMT gives the magnitude.
  call: invert_slip
  paths: {records: tele-illapel-2015/raw}
  keywords:
    origin: {time: "2015-09-16T22:54:32.9", latitude: -31.57, longitude: -71.67, depth_km: 22.4}
    mechanism: [6.6, 19.3, 109.3]
    magnitude: 8.3
  mw: 8.27
tensor-job:  # Byron 2019. The example of MTtime gives the magnitude.
  call: invert_moment_tensor
  paths: {records: regional-byron-2019, model: regional-byron-2019/gil7.d}
  keywords:
    origin: {time: "2019-07-16T20:11:01.47", latitude: 37.8187, longitude: -121.7568, depth_km: 12.38}
  mw: 4.37
