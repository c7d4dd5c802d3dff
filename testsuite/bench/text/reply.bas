10 REM Copies a command into a reply in upper case, and adds its sum in hexadecimal
20 STRING 200,60
30 $(0)="set valve 12 to 75 percent, then report"
40 FOR R=1 TO 300000
50 ASC($(0),12)=48+(R-INT(R/10)*10) : K=0
60 FOR I=1 TO 39
70 C=ASC($(0),I)
80 IF C>=97 THEN C=C-32
90 ASC($(1),I)=C : K=((K+C).AND.255)
100 NEXT I
110 D=INT(K/16) : GOSUB 200 : ASC($(1),40)=D
120 D=(K.AND.15) : GOSUB 200 : ASC($(1),41)=D
130 S=S+ASC($(1),40)+ASC($(1),41)+ASC($(1),1+K-INT(K/39)*39)
140 NEXT R
150 PRINT S
160 END
200 IF D>9 THEN D=D+7
210 D=D+48 : RETURN
