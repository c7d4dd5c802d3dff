; A front panel: two rows of holes, a window, a round hole for a meter, and a scribed line.
; There are 100 steps to the mm. The tool travels at Z 1000, and the work begins at 1500.
@07
@0d3000,3000,1500
@0R7
@0i

; Wait for the clamp, and start the spindle and the coolant
o65531,1,0,0
p65529,1,1
h1
5 20

; Eight holes in each of two rows
m 2000,6000,2000,6000,1000,3000,0,21
0 1500,6000,0,21,900,400,-900,3000
3 8,-1
0 -12000,6000,2500,6000,0,21,0,21
3 2,-3

; The window, in three passes
m 4000,6000,9000,6000,1000,3000,0,21
0 0,21,0,21,500,2000,0,21
0 0,21,0,21,100,300,0,21
0 8000,900,0,21,0,21,0,21
0 0,21,4000,900,0,21,0,21
0 -8000,900,0,21,0,21,0,21
0 0,21,-4000,900,0,21,0,21
3 3,-5
0 0,21,0,21,-800,3000,0,21

; The meter's hole, of radius 20 mm
m 22000,6000,11000,6000,1000,3000,0,21
0 0,21,0,21,850,300,0,21
e0
f-1
y16000,800,-1000,2000,0,-1,1
0 0,21,0,21,-850,3000,0,21

; The scribed line, unless switch 2 is on
o65531,2,1,5
m 1000,6000,17000,6000,1000,3000,0,21
0 0,21,0,21,520,500,0,21
0 27000,1500,0,21,0,21,0,21
0 0,21,0,21,-520,3000,0,21

; Stop, park, and tell the host
h0
p65529,1,0
m 500,6000,19000,6000,200,3000,0,21
1 70

; Blow the chips off, in four puffs
p65529,2,1
5 5
p65529,2,0
5 10
3 4,-4
77
9
@0S
@0P
