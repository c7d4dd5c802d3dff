( A 6445 that watches four furnace loops, prints a log, and trips the gas.

  Instruments 1 to 4: parameter 8 is the temperature, and 18 the setpoint.
  Input 1 is the flame, and 2 the shift switch. Output 1 is the gas, 2 the horn and 3 a lamp.
  Button 1 prints the log, 2 accepts an alarm, and 3 sets the loops back for the night. )

( Variables 1 to 4 are the temperatures. 10 counts failed reads, 11 is the alarm, and 12 the shift. )
: GAS     ( flag -- ) 1 SETDO ;
: HORN    ( flag -- ) 2 SETDO ;
: LAMP    ( flag -- ) 3 SETDO ;
: FLAME?  ( -- flag ) 1 GETDI ;
: PRINTER ( -- )      4 LINE ;
: PANEL   ( -- )      5 LINE ;
: MISSED  ( -- )      1 10 SUMVAR 20 > LAMP ;

: POLL ( loop -- )
  DUP 8 GETEXT IF
    DROP MISSED
  ELSE
    SWAP SETVAR
  ENDIF ;

: POLL-ALL ( -- )
  5 1 DO I POLL LOOP ;

: HOTTEST ( -- degrees )
  0 5 1 DO I GETVAR MAX LOOP ;

: MEAN ( -- degrees )
  0 5 1 DO I GETVAR + LOOP 4 / ;

: SETPOINTS ( degrees -- )
  5 1 DO
    DUP I 18 SETEXT IF MISSED ENDIF
  LOOP DROP ;

: HEADING ( -- )
  DATE. SPACE CLK. NL ;

: LOG-ROW ( -- )
  PRINTER HEADING
  5 1 DO I GETVAR 1 RFMT. LOOP
  MEAN 1 RFMT. NL
  PANEL ;

: TRIP ( -- )
  0 GAS 1 HORN 1 11 SETVAR
  TAG." TRIPPED" ;

: PROTECT ( -- )
  HOTTEST 1150 > FLAME? NOT OR IF TRIP ENDIF ;

: ACCEPT ( -- )
  0 HORN 0 11 SETVAR 0 10 SETVAR 0 LAMP ;

: BUTTONS ( -- )
  1 ?F IF LOG-ROW ENDIF
  2 ?F IF ACCEPT ENDIF
  3 ?F IF 600 SETPOINTS ENDIF ;

: SHIFT ( -- )
  2 GETDI 12 DIFVAR 0> IF 1050 SETPOINTS ENDIF ;

: HOURLY ( -- )
  1 GETTIM 0< IF 3600 1 +TIM LOG-ROW ENDIF ;

: ERROR 0 GAS 1 HORN ;

: BGRND
  1 GAS 3600 1 SETTIM
  BEGIN
    POLL-ALL PROTECT BUTTONS SHIFT HOURLY
    11 GETVAR 0= IF MEAN TAG. ENDIF
  REPEAT ;
