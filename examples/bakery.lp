\ A bakery plans one week. Quantities are in batches, and profits in euros a batch.
\ Flour is in kg, butter in kg, and the oven and the bakers in hours.
Maximize
 profit: 38 bread + 30 rolls + 74 croissants + 96 cakes - wage overtime - 9 bought_butter
Subject To
 flour:   loaf bread + 18 rolls + 14 croissants +  9 cakes <= 400 + delivery
 butter:            0.5 rolls +  6 croissants +  5 cakes - bought_butter <= 210
 oven:    0.8 bread + 0.5 rolls + 0.6 croissants + 1.5 cakes <= 16 days
 bakers:  0.9 bread + 1.1 rolls + 1.8 croissants + 2.5 cakes - overtime <= 20 days + 50
 contract:    bread +     rolls >= 85
 cafes:  croissants <= orders
Bounds
 overtime <= 20
 bought_butter <= 40
 cakes <= 0.8 orders
Parameters
 delivery = 2200  \ kg of flour, on top of 400 in stock
 days = 7         \ on which the oven is lit
 orders = 30      \ from the cafes
 wage = 26        \ for an hour of overtime
 loaf = 25        \ kg of flour in a batch of bread
End
