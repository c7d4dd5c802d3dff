( A PID loop for a 6366. Build it with --l1 CONTROL.
  It reads the oven on AI1 while digital input 1 is on, and otherwise simulates one itself. )

( The oven stands at 20 degrees, and gains 2 for each 1% of heat, with a lag of 30 s. )
2 FB1 XK SET  30 FB1 TF SET
: OVEN ( -- degrees ) MS1 OP GET FB1 FILTER 20 + ;
: TEMP ( -- degrees ) DI1 1 GETDIG IF AI1 AV GET ELSE OVEN ENDIF ;

( The range is 0 to 200 degrees. The terms are a 25% band, 20 s and 1 s. )
200 SP1 HR SET  120 SP1 SL SET
25 3T1 XP SET  20 3T1 TI SET  1 3T1 TD SET
.5 1 SETREP

: CONTROL BEGIN TEMP 3T1 PID MS1 MSCONT  MS1 OP GET AO1 AO SET REPEAT ;
