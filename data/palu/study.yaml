title: Palu, 28 September 2018 (Li et al. 2020)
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
