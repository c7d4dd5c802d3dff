fvariable temperature  fvariable heating  fvariable starts
fvariable low  fvariable fair  fvariable high  fvariable highest
: temp temperature f@ ;
: tally ( addr -- ) dup f@ 1e f+ f! ;
: disturb ( F: pass -- heat ) fdup 64e f/ floor 64e f* f- 32e f- 256e f/ ;
: plant ( F: heat -- ) heating f@ 0.5e f* f+ 0.25e f- temp f+ temperature f! ;
: heater temp 40e f< heating f@ f0= and if 1e heating f! starts tally then temp 60e f> if 0e heating f! then ;
: band temp 45e f<= if low tally else temp 55e f<= if fair tally else high tally then then ;
: peak temp highest f@ fmax highest f! ;
: show f@ f. cr ;
: main 15000000 0 do i s>f disturb plant heater band peak loop
  starts show low show fair show high show highest show ;
main bye
