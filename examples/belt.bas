REM A belt on an RPC-330, which backs off to clear a jam, and gives up at the third.
REM
REM   LINE 0  encoder, 20 pulses a second at full speed   LINE 4  forwards
REM   LINE 1  reset button, low when pressed              LINE 5  backwards
REM                                                       LINE 8  horn
10 ON COUNT 4,0
20 JAMS=0 : LINE 8,OFF
30 LINE 4,ON : SECS=2 : GOSUB 200

40 REM Running
50 LAST=COUNT(4) : SECS=.5 : GOSUB 200
60 PULSES=COUNT(4)-LAST : IF PULSES<0 THEN PULSES=PULSES+65536
70 IF PULSES>=5 THEN JAMS=0 : GOTO 50

80 REM Jammed
90 LINE 4,OFF : JAMS=JAMS+1 : IF JAMS=3 THEN 130
100 SECS=1 : GOSUB 200
110 LINE 5,ON : SECS=2 : GOSUB 200
120 LINE 5,OFF : SECS=1 : GOSUB 200 : GOTO 30
130 LINE 8,ON : PRINT "Belt jammed"
140 DO : UNTIL LINE(1)=0
150 GOTO 20

200 REM Wait SECS seconds. TICK is cleared first, so it never wraps
210 CLEAR TICK(0)
220 IF TICK(0)<SECS THEN 220
230 RETURN
