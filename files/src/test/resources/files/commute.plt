Geolife trajectory
WGS 84
Altitude is in Feet
Reserved 3
0,2,255,My Track,0,0,2,8421376
0
39.875,116.25,0,150,44259.5833333,2021-03-04,14:00:00
