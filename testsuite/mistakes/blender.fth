( A blender on a 6433. It doses two liquids by weight, stirs them warm, and pumps the blend out.

  Board 1: 1 weight, 2 temperature        Board 2: 1 steam valve, 2 stirrer speed
  Board 3: 1 start, 2 stop, 3 lid shut    Board 4: 1 and 2 inlets, 3 pump, 4 horn )

( The plant )
: WEIGHT   ( -- percent ) 1 1 GETAN ;
: TEMP     ( -- degrees ) 1 2 GETAN ;
: STEAM    ( percent -- ) 2 1 SETAN ;
: STIRRER  ( percent -- ) 2 2 SETAN ;
: START?   ( -- flag )    3 1 GETDIG ;
: STOP?    ( -- flag )    3 2 GETDIG ;
: LID?     ( -- flag )    3 3 GETDIG ;
: INLET-A  ( flag -- )    4 1 SETDIG ;
: INLET-B  ( flag -- )    4 2 SETDIG ;
: PUMP     ( flag -- )    4 3 SETDIG ;
: HORN     ( flag -- )    4 4 SETDIG ;
: SHUT     ( -- )         5 1 DO 0 4 I SETDIG LOOP 0 STEAM 0 STIRRER ;

( Variable 1 is the step, 2 the batch, 3 the tare and 4 the integral. )
: GO       ( seconds step -- ) 1 SETVAR 1 SETTIM SHUT ;
: DUE?     ( -- flag )    1 GETTIM 0< ;
: NET      ( -- percent ) WEIGHT 3 GETVAR - ;
: CLAMP    ( n -- n )     0 MAX 100 MIN ;
: REPORT   ( -- )         ." BATCH " 2 GETVAR . SPACE NET . NL ;
: GUARD    ( -- )         DUE? STOP? OR LID? NOT OR IF 0 6 GO ENDIF ;

: WARM ( goal -- )
  TEMP - DUP 0.01 * 4 GETVAR + CLAMP DUP 4 SETVAR
  SWAP 6 * + CLAMP STEAM ;

: READY
  TAG." READY"
  START? LID? AND IF
    WEIGHT 3 SETVAR
    1 2 SUMVAR DROP
    120 1 GO
  ENDIF ;

: DOSE-A
  TAG." DOSE A" 1 INLET-A
  NET 30 > IF 120 2 GO ENDIF GUARD ;

: DOSE-B
  TAG." DOSE B" 1 INLET-B 20 STIRRER
  NET 75 > IF 900 3 GO ENDIF GUARD ;

: HEAT
  TAG." HEAT" 60 STIRRER 65 WARM
  TEMP 63 > IF 300 4 GO ENDIF GUARD ;

: BLEND
  TAG." BLEND" 90 STIRRER 65 WARM
  DUE? IF REPORT 200 5 GO ENDIF ;

: EMPTY
  TAG." EMPTY" 1 PUMP
  NET 1 < IF 1 0 GO ENDIF GUARD ;

: FAULT
  TAG." FAULT" 1 HORN
  START? IF BEGIN START? NOT UNTIL 0 0 GO ENDIF ;

: SCAN 1 GETVAR CASE
    0 OF READY ENDOF
    1 OF DOSE-A ENDOF
    2 OF DOSE-B ENDOF
    3 OF HEAT ENDOF
    4 OF BLEND ENDOF
    5 OF EMPTY ENDOF
    ELSOF FAULT ENDOF
  ENDCASE ;

: ERROR SHUT 1 HORN ;
: MAIN SHUT BEGIN SCAN REPEAT ;
