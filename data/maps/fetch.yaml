# What `faultbook fetch maps` asks for. docs/maps.md describes the layers.
pinned: [maps-global-2021]
