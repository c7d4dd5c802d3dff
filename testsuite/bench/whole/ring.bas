10 REM A ring buffer in memory, filled in bursts and drained into a checksum
20 X=1
30 FOR R=1 TO 60000
40 FOR I=1 TO 100
50 X=((X*13+7).AND.255)
60 XBY(20480+H)=X : H=((H+1).AND.1023)
70 NEXT I
80 IF T=H THEN 110
90 S=((S+XBY(20480+T)).AND.32767) : T=((T+1).AND.1023)
100 GOTO 80
110 NEXT R
120 PRINT S,H
