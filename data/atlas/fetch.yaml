# What `faultbook fetch` asks for. docs/data.md explains the entries.
pinned:
  - tele-illapel-2015
  - tele-peru-2001
  - tele-bolivia-1994
  - palu2018-teleseismic
  - nearfield-illapel-2015
  - nearfield-gorkha-2015
  - nearfield-parkfield-2004
  - regional-samos-2020
  - regional-byron-2019
  - regional-mtcarmel-2008
  - tele-samos-2020
  - tele-hawaii-2018
  - tele-eastcape-2021
  - palu2018-australia-array
  - array-myanmar-2016
