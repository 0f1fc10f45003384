\ Which depots should open to supply two towns? There are no scenarios here: Sunder puts the
\ binary columns in the master problem and the shipments in a subproblem.
Minimize
 cost: 100 open_north + 80 open_south + 150 open_port
   + 2 north_a + 5 north_b + 6 south_a + 3 south_b + 4 port_a + 4 port_b
Subject To
 town_a: north_a + south_a + port_a >= 30
 town_b: north_b + south_b + port_b >= 40
 north: north_a + north_b - 45 open_north <= 0
 south: south_a + south_b - 35 open_south <= 0
 port: port_a + port_b - 90 open_port <= 0
Binary
 open_north open_south open_port
End
