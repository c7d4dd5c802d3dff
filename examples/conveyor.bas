REM A conveyor on a BAC552, which stops when a box holds three parts.
REM
REM   016  start button    018  part sensor    000  motor
REM   017  stop button                         001  "box full" lamp
10 XIH 016 : OTL 000 : OTU 001
20 XIH 017 : OTU 000
30 XIL 018 : ROS 000
40 XIH 018 : OST 000 : CTU 000,003 : CTR 000 : JMP 001
50 LBL 001 : OTU 000 : OTL 001 : PRINT "Box full"
60 LIO : GOTO 10
