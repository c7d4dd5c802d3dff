( Counts the iterations over a grid of the Mandelbrot set. Variables: 1 and 2 the point, 3 the count. )
: STEP ( x y -- x y ) OVER SQR OVER SQR - 1 GETVAR + ROT ROT * 2 * 2 GETVAR + ;
: ESCAPED ( x y -- x y flag ) OVER SQR OVER SQR + 4 > ;
: POINT ( -- ) 0 0 100 0 DO STEP 1 3 SUMVAR DROP ESCAPED IF LEAVE ENDIF LOOP DROP DROP ;
: ROW ( -- ) 768 0 DO I 256 / 2 - 1 SETVAR POINT LOOP ;
: MAIN 640 0 DO I 256 / 1.25 - 2 SETVAR ROW LOOP 3 GETVAR . NL ;
