REM Level control on an RPC-330, which finds out when its valve sticks.
REM
REM   AIN(0)  level, 0 to 100 %            AOT 0   valve demand
REM   AIN(1)  valve position, 0 to 100 %   LINE 4  feed pump
REM                                        LINE 5  alarm lamp
10 GOAL=50 : KP=4 : RATE=.02 : SLACK=15
20 LINE 4,ON : ONTICK 1,100
30 DO : IDLE : UNTIL 0

100 REM A PI loop sets the valve
110 LEVEL=AIN(0)/40.95 : STEM=AIN(1)/40.95
120 DEV=GOAL-LEVEL : DEMAND=KP*DEV+SUM
130 IF DEMAND>0 .AND. DEMAND<100 THEN SUM=SUM+KP*RATE*DEV
140 IF DEMAND>100 THEN DEMAND=100
150 IF DEMAND<0 THEN DEMAND=0
160 AOT 0,DEMAND*40.95
170 GOSUB 200 : RETI

200 REM The valve takes 10 s from end to end. After 20 s astray, it is stuck
210 IF ABS(DEMAND-STEM)>SLACK THEN LATE=LATE+1 ELSE LATE=0
220 IF LATE=20 THEN LINE 4,OFF : LINE 5,ON : PRINT "Stuck at",INT(STEM),"%"
230 RETURN
