10 REM Readings of a 12-bit converter, as a thermistor, a vapour pressure, a flow and an angle
20 X=1
30 FOR R=1 TO 400
40 S=0
50 FOR I=1 TO 1000
60 X=X*75+74 : X=X-INT(X/65521)*65521 : A=(X.AND.4095)+1
70 T=1/(.00335+LOG(A/2048)/3950)-273.15
80 P=6.11*EXP(A*.0012)
90 F=SQR(A*.244)
100 S=S+T+P+F+SIN(A*.00153)
110 NEXT I
120 M=M+S/1000
130 NEXT R
140 PRINT M
