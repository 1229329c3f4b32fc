\ Each period we make up to 170, meet a demand, and keep a stock or fall behind.
Minimize
 cost: 3 make_1 + 4 make_2 + 3 make_3 + stock_1 + stock_2 + stock_3 + 9 late_1 + 9 late_2 + 9 late_3
Subject To
 demand_1: make_1 - stock_1 + late_1 = 100
 demand_2: make_2 - stock_2 + late_2 + stock_1 - late_1 = 140
 demand_3: make_3 - stock_3 + late_3 + stock_2 - late_2 = 80
Bounds
 make_1 <= 170
 make_2 <= 170
 make_3 <= 170
End
