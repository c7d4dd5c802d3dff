10 REM A PID loop around two lags, following a square wave
20 KP=2.4 : KI=.35 : KD=.8 : DT=.05 : W=20
30 FOR R=1 TO 1500
40 W=80-W
50 FOR I=1 TO 600
60 G=W-Y : S=S+G*DT
70 U=KP*G+KI*S+KD*(G-L)/DT : L=G
80 IF U>100 THEN U=100
90 IF U<0 THEN U=0
100 X=X+(U-X)*DT/1.7 : Y=Y+(X-Y)*DT/4.2
110 NEXT I
120 NEXT R
130 PRINT Y,S
