REM A heated mixing tank on an RPC-330.
REM
REM   AIN(0)  tank temperature, 0 to 100 C     LINE 4  inlet valve
REM   AIN(1)  tank level, 0 to 100 %           LINE 5  alarm lamp
REM   LINE 0  stop button, low when pressed    AOT 0   heater power
REM
REM Each second a PI loop sets the heater, and the valve keeps the level
REM between two marks. The program ends when the stop button is pressed.
10 GOAL=65 : KP=8 : RATE=.05
20 LOW=40 : HIGH=80 : LIMIT=90
30 PRINT "  TIME  TEMP LEVEL  HEAT"
40 ONTICK 1,1000
50 ON LINE 0,0,2000
60 DO : IDLE : UNTIL FIN
70 ONTICK 0,1000 : AOT 0,0 : LINE 4,OFF
80 PRINT "Stopped after",USING(0),INT(TICK(0)),"seconds"
90 END

1000 REM The control step
1010 TEMP=AIN(0)*100/4096 : LEVEL=AIN(1)*100/4096
1020 IF LEVEL<LOW THEN LINE 4,ON
1030 IF LEVEL>HIGH THEN LINE 4,OFF
1040 LINE 5,SGN(TEMP>LIMIT)
1050 DEV=GOAL-TEMP : HEAT=KP*DEV+SUM
1060 REM Integrate only while the heater can still respond
1070 IF HEAT>0 .AND. HEAT<100 THEN SUM=SUM+KP*RATE*DEV
1080 IF HEAT>100 THEN HEAT=100
1090 IF HEAT<0 .OR. LEVEL<10 THEN HEAT=0
1100 AOT 0,HEAT*40.95
1110 N=N+1 : IF N<5 THEN RETI
1120 N=0 : PRINT USING(####),TICK(0),USING(##.#),TEMP,LEVEL,USING(####),HEAT
1130 RETI

2000 REM The stop button
2010 IF LINE(0)=0 THEN FIN=1
2020 RETURN
