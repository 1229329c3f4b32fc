\ A bakery plans one week. Quantities are in batches, and profits in euros a batch.
\ Flour is in kg, butter in kg, and the oven and the bakers in hours.
Maximize
 profit: 38 bread + 30 rolls + 74 croissants + 96 cakes - 26 overtime - 9 bought_butter
Subject To
 flour:    25 bread + 18 rolls + 14 croissants +  9 cakes <= 2600
 butter:            0.5 rolls +  6 croissants +  5 cakes - bought_butter <= 210
 oven:    0.8 bread + 0.5 rolls + 0.6 croissants + 1.5 cakes <= 112
 bakers:  0.9 bread + 1.1 rolls + 1.8 croissants + 2.5 cakes - overtime <= 190
 contract:    bread +     rolls >= 85
 cafes:  croissants <= 30
Bounds
 overtime <= 20
 bought_butter <= 40
 cakes <= 24
End
