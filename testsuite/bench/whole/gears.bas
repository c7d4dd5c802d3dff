10 REM Counts gear pairs with no common factor, and sums their products' digits
20 FOR P=1 TO 900
30 FOR Q=1 TO 900
40 A=P : B=Q : GOSUB 200
50 IF A=1 THEN N=N+1 : V=P*Q : GOSUB 300
60 NEXT Q
70 NEXT P
80 PRINT N,S
90 END
200 IF B=0 THEN RETURN
210 T=A-INT(A/B)*B : A=B : B=T : GOTO 200
300 W=INT(V/10) : S=S+V-W*10 : V=W
310 IF V>0 THEN 300
320 RETURN
