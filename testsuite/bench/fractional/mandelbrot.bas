10 REM The area of the Mandelbrot set, and the iterations that it took
20 FOR J=0 TO 199
30 FOR I=0 TO 299
40 A=I*.01-2.005 : B=J*.01-.995 : X=0 : Y=0 : K=0
50 U=X*X : V=Y*Y
60 IF U+V>4 THEN 100
70 Y=2*X*Y+B : X=U-V+A : K=K+1
80 IF K<100 THEN 50
90 N=N+1
100 S=S+K
110 NEXT I
120 NEXT J
130 PRINT N*.0001,S
