( A batch sequence for a 6433: fill a vessel, heat it, hold it and drain it.
  If a step overruns, everything shuts and the alarm sounds until the start button is pressed. )

( The plant )
: LEVEL   ( -- percent ) 1 1 GETAN ;
: TEMP    ( -- degrees ) 1 2 GETAN ;
: START?  ( -- flag )    3 1 GETDIG ;
: INLET   ( flag -- )    4 1 SETDIG ;
: HEATER  ( flag -- )    4 2 SETDIG ;
: OUTLET  ( flag -- )    4 3 SETDIG ;
: HORN    ( flag -- )    4 4 SETDIG ;
: SHUT    ( -- )         0 INLET 0 HEATER 0 OUTLET ;

( Variable 1 is the step and variable 2 the batch. Timer 1 times the step. )
: GO      ( seconds step -- ) 1 SETVAR 1 SETTIM SHUT ;
: DUE?    ( -- flag )    1 GETTIM 0< ;
: REPORT  ( -- )         ." BATCH " 2 GETVAR . SPACE ;
: GUARD   ( -- )         DUE? IF REPORT ." TIMED OUT" NL 0 5 GO ENDIF ;

: READY   TAG." READY"   START? IF 1 2 SUMVAR DROP 10 1 GO ENDIF ;
: FILL    TAG." FILLING" 1 INLET  LEVEL 80 > IF 15 2 GO ENDIF GUARD ;
: HEAT    TAG." HEATING" 1 HEATER TEMP 70 > IF 5 3 GO ENDIF GUARD ;
: HOLD    TAG." HOLDING" TEMP 70 < HEATER DUE? IF 10 4 GO ENDIF ;
: DRAIN   TAG." DRAINING" 1 OUTLET LEVEL 2 < IF REPORT ." DONE" NL 1 0 GO ENDIF GUARD ;
: FAULT   TAG." FAULT"   1 HORN START? IF BEGIN START? NOT UNTIL 0 HORN 0 0 GO ENDIF ;

: SCAN 1 GETVAR CASE
    0 OF READY ENDOF  1 OF FILL ENDOF  2 OF HEAT ENDOF  3 OF HOLD ENDOF  4 OF DRAIN ENDOF
    ELSOF FAULT ENDOF
  ENDCASE ;

: ERROR SHUT 1 HORN ;
: MAIN SHUT BEGIN SCAN REPEAT ;
