; Drills a grid of 4 by 3 holes, 10 mm apart, once a clamp switch on input bit 1 has closed.
@07
@0R7
@0i
o65531,1,0,0                            ; wait here while bit 1 is off
h1                                      ; spindle on
0 1000,6000,0,21,800,400,-800,3000      ; step across, drill, lift
3 4,-1
0 -4000,6000,1000,6000,0,21,0,21        ; next row
3 3,-3
h0
77
9
@0S
@0P
