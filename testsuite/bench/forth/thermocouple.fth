( Linearises a sweep of type K readings, and sums the results in two stages to keep their digits. )
: TERM ( x sum coefficient -- x sum ) SWAP 3 PICK * + ;
: DEGREES ( millivolts -- degrees )
  -1.052755E-8 1.057734E-6 TERM -4.41303E-5 TERM 9.804036E-4 TERM -1.228034E-2 TERM
  8.31527E-2 TERM -.2503131 TERM 7.860106E-2 TERM 25.08355 TERM * ;
: LIMITED ( degrees -- degrees ) 20 MAX 450 MIN ;
: SWEEP ( offset -- mean ) 0 2000 0 DO OVER I .01 * + DEGREES LIMITED + LOOP SWAP DROP 2000 / ;
: MAIN 0 6000 0 DO I .0001 * SWEEP + LOOP 6000 / . NL ;
