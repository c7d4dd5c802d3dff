( A scan of interlocks and alarms round a heated tank. Variables: 1 temperature, 2 heater, 3 starts,
  4 to 6 the passes in each band, 7 the peak. )
: TEMP 1 GETVAR ;
: COUNT ( variable -- ) 1 SWAP SUMVAR DROP ;
: DISTURB ( pass -- heat ) DUP 64 / INT 64 * - 32 - 256 / ;
: PLANT ( heat -- ) 2 GETVAR .5 * + .25 - 1 SUMVAR DROP ;
: HEATER TEMP 40 < 2 GETVAR NOT AND IF 1 2 SETVAR 3 COUNT ENDIF TEMP 60 > IF 0 2 SETVAR ENDIF ;
: BAND TEMP CASE 45 OF 4 COUNT ENDOF 55 OF 5 COUNT ENDOF ELSOF 6 COUNT ENDOF ENDCASE ;
: PEAK TEMP 7 GETVAR MAX 7 SETVAR ;
: SHOW ( variable -- ) GETVAR . NL ;
: MAIN 15000000 0 DO I DISTURB PLANT HEATER BAND PEAK LOOP 3 SHOW 4 SHOW 5 SHOW 6 SHOW 7 SHOW ;
