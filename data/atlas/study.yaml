title: An atlas of real earthquakes, with one set of defaults
notebook: 06-atlas.ipynb

# Folders in the data folder.
records:
  Illapel: tele-illapel-2015
  Peru: tele-peru-2001
  Bolivia: tele-bolivia-1994
  Palu: palu2018-teleseismic
  Gorkha: nearfield-gorkha-2015
  Parkfield: nearfield-parkfield-2004
  Illapel-static: nearfield-illapel-2015
  Gorkha-static: nearfield-gorkha-2015
  Parkfield-static: nearfield-parkfield-2004
  Parkfield-joint: nearfield-parkfield-2004
  Samos: regional-samos-2020
  Byron: regional-byron-2019
  Mt-Carmel: regional-mtcarmel-2008
  Samos-P: tele-samos-2020
  Hawaii: tele-hawaii-2018
  East-Cape: tele-eastcape-2021
  Palu-array: palu2018-australia-array
  Myanmar: array-myanmar-2016

# No method sees these. A pair is the range of several answers. `centroid` is a latitude and longitude, from which the
# direction is found, and `plane` a strike, dip and rake. `if_missed` is the likely cause, shown only for a miss.
published:
  Illapel:
    by: Global CMT; the USGS program's test solutions
    mw: 8.27
    centroid_time_s: 50.0
    centroid: [-31.13, -72.09]
    if_missed:
      azimuth_deg: >-
        Both centroids are 50 to 70 km to the north, but Global CMT's is also 45 km nearer to the trench. Ten stations
        that leave a gap of 187 degrees fix position across strike poorly.
  Peru:
    by: Global CMT; SCARDEC; Kikuchi and Kanamori's example
    mw: [8.25, 8.4]
    centroid_time_s: 69.2
    centroid: [-17.28, -72.71]
  Bolivia:
    by: Global CMT; SCARDEC
    mw: [8.21, 8.24]
    centroid_time_s: 29.0
    centroid: [-13.82, -67.25]
  Palu:
    by: Li et al. (2020); Okuwaki et al. (2020)
    mw: [7.53, 7.62]
    azimuth_deg: 168
    duration_s: [40, 42]
    if_missed:
      mw: &palu >-
        The southern half of the rupture is cut off. It is faint in P, the default front is too slow to reach it in
        time, and Global CMT's plane fits only half the records' power. The records also have no poles and zeros, for
        which a 120 s corner would add 0.1 to Mw.
      duration_s: *palu
  Gorkha:
    by: Global CMT; SCARDEC; MudPy's example
    mw: [7.82, 7.93]
    centroid_time_s: 32.3
    centroid: [27.91, 85.33]
  Parkfield:
    by: Custodio et al. (2005); Dreger et al. (2005); Ji (2004)
    mw: [5.87, 6.02]
    azimuth_deg: 320.5
    if_missed:
      mw: >-
        The records were filtered to periods under 6 s, which is less than the source lasts. Slow, smooth slip then
        costs no misfit, and the smoothing favours it. The result warns of this.
  Illapel-static:
    by: Global CMT; the USGS program's test solutions
    mw: 8.27
    centroid: [-31.13, -72.09]
  Gorkha-static:
    by: Global CMT; SCARDEC; MudPy's example
    mw: [7.82, 7.93]
    centroid: [27.91, 85.33]
  Parkfield-static: &parkfield
    by: Custodio et al. (2005); Dreger et al. (2005); Ji (2004)
    mw: [5.87, 6.02]
    azimuth_deg: 320.5
  Parkfield-joint: *parkfield
  Samos:
    by: Saint Louis University; Okuwaki (2020)
    mw: [6.85, 7.13]
    plane: [268, 45, -95]
  Byron:
    by: The example of MTtime
    mw: [4.31, 4.37]
    plane: [234, 71, -5]
  Mt-Carmel:
    by: The example of gCAP
    mw: 5.19
    plane: [115, 90, -2]
  Samos-P:
    by: Okuwaki (2020)
    duration_s: 24
    if_missed:
      duration_s: >-
        The deconvolution times the main pulse, and leaves out what is under a quarter of its peak. The published model
        peaks at 10 s, and its 24 s includes a weak tail.
  Hawaii: { by: The USGS, duration_s: 25 }
  East-Cape:
    by: Okuwaki et al.'s model
    duration_s: 33.5
    if_missed:
      duration_s: >-
        The records are refused. The mechanism changed during the rupture, so one point source gives a clear pulse at
        only 3 of 55 stations.
  Palu-array:
    by: Li et al. (2020); Bao et al. (2019)
    azimuth_deg: 168
    duration_s: 40
    rupture_length_km: 150
    rupture_speed_km_s: [4.0, 4.1]
    if_missed:
      rupture_speed_km_s: >-
        The array lies almost straight ahead of the rupture, where it resolves distance worst, and there are no
        aftershocks to calibrate its travel times. The interval holds the published speed.
  Myanmar: { by: The length of its P pulse, duration_s: [0, 10] }
