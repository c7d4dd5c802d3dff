REM A baling press on a BAC552.
REM
REM   016  emergency stop    020  ram at the top       000  pump      010  fault lamp
REM   017  start             021  ram at the bottom    001  ram down  011  run lamp
REM   018  stop              022  chamber full         002  ram up
REM   019  gate shut         ADC0 oil pressure         003  feed belt
REM   200 running, 201 pressing, 202 lifting, 203 fault, 204 bale ready
10 STRING (60,10)
20 ONERR 1,9000 : ONERR 2,9000
30 ONINT 0,1000 : DIC 0,1
40 ONTIME 20,2000
50 COMINT %,3000 : CIC %,1
60 PMAX=800 : BALES=0

100 REM Start and stop
110 XIH 017 : XIH 019 : XIL 203 : OTL 200
120 XIH 018 : JMP 001
130 XIL 019 : JMP 001
140 XIH 203 : JMP 001
150 LBL 001 : OTU 200 : OTU 201 : OTU 202 : TIC 0
160 XIH 018 : XIL 016 : OTU 203

200 REM A full chamber starts a stroke
210 XIH 200 : XIH 022 : XIH 020 : XIL 204 : JMP 002
220 LBL 002 : OST 000 : OTL 201 : TIC 1
230 XIL 022 : ROS 000

300 REM The stroke ends at the bottom, or at full pressure
310 XIH 201 : XIH 021 : JMP 003
320 XIH 201 : IF ADC0>PMAX THEN OTL 204 : JMP 003
330 LBL 003 : OTU 201 : OTL 202 : CTU 000,012 : OTL 204
340 XIH 202 : XIH 020 : OTU 202 : TIC 0

400 REM Opening the gate takes the bale away
410 XIH 204 : XIL 019 : OST 001 : GOSUB 4000
420 XIH 019 : ROS 001

500 REM The outputs
510 XIH 200 : OTE 000 : OTE 011
520 XIH 201 : XIL 202 : OTE 001
530 XIH 202 : XIL 201 : OTE 002
540 XIH 200 : XIH 020 : XIL 022 : XIL 204 : OTE 003
550 XIH 203 : OTE 010
560 LIO
570 OTC
580 GOTO 110

1000 REM The emergency stop acts at once
1010 OTU! 000 : OTU! 001 : OTU! 002 : OTU! 003
1020 OTL 203
1030 RETI

2000 REM The stroke took too long
2010 OTL 203 : PRINT "RAM STUCK"
2020 RETI

3000 REM The host sets the pressure
3010 CIC %,0
3020 INPUT% P
3030 IF P>=300.AND.P<=950 THEN PMAX=P
3040 PRINT% PMAX,BALES
3050 CIC %,1
3060 RETI

4000 REM Count the bale
4010 OTU 204 : CTR 000
4020 BALES=BALES+1
4030 PUSH BALES : ST@ 7F05H
4040 RETURN

9000 OTU! 000 : OTU! 001 : OTU! 002 : OTU! 003 : RESET
