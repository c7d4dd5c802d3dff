; Records the state after each trial. Internal RAM holds `background` between trials, so only the cells that
; differ from it are listed. Timer 1 counts the cycles, and the idle timer 0 holds DPTR while that is needed.

HELD    = SAVED + 0x200         ; The registers and cells 0 to 7, until there are registers to copy them with.
NEXT    = HELD + 0x20           ; The next trial's address, and the output's.

        .macro  hold source
        mov     a,source
        inc     dptr
        movx    @dptr,a
        .endm

main:   anl     tcon,#0xAF
        mov     tmod,#0x11
        mov     dptr,#background
        mov     r0,#8
1$:     mov     a,r0
        movc    a,@a+dptr
        mov     @r0,a
        inc     r0
        cjne    r0,#0,1$
        mov     r3,#>WINDOW
2$:     mov     p2,r3
3$:     mov     a,r0
        movc    a,@a+dptr
        add     a,r3
        movx    @r0,a
        djnz    r0,3$
        inc     r3
        cjne    r3,#>WINDOW_END,2$
        ljmp    trial0

; Begins a trial. The one after it is at DPTR.
begin:  mov     r0,dpl
        mov     r3,dph
        mov     dptr,#NEXT - 1
        hold    r0
        hold    r3
        hold    r1
        hold    r2
        mov     tl1,#0
        mov     th1,#0
        ret

jumped: clr     tr1
        mov     th1,#1
        sjmp    record
fell:   clr     tr1
record: mov     tl0,dpl
        mov     th0,dph
        mov     dptr,#HELD
        movx    @dptr,a
        hold    psw
        hold    b
        hold    sp
        hold    tl0
        hold    th0
        hold    p1
        hold    p2
        hold    th1
        hold    tl1
        mov     psw,#0
        hold    r0
        hold    r1
        hold    r2
        hold    r3
        hold    r4
        hold    r5
        hold    r6
        hold    r7
        mov     sp,#3
        mov     dptr,#NEXT + 2
        movx    a,@dptr
        mov     r1,a
        inc     dptr
        movx    a,@dptr
        mov     r2,a
        mov     dptr,#HELD
        mov     r3,#18
1$:     movx    a,@dptr
        lcall   emit
        inc     dptr
        djnz    r3,1$

        mov     dptr,#background
        mov     r0,#255
2$:     mov     a,r0
        movc    a,@a+dptr
        xrl     a,@r0
        jz      3$
        mov     a,r0
        lcall   emit
        mov     a,r0
        movc    a,@a+dptr
        xch     a,@r0
        lcall   emit
3$:     dec     r0
        cjne    r0,#7,2$
        clr     a
        lcall   emit

        mov     dptr,#NEXT
        movx    a,@dptr
        push    acc
        inc     dptr
        movx    a,@dptr
        push    acc
        ret

; After the last trial, the external RAM that MOVX was aimed at.
window: mov     dptr,#WINDOW
1$:     movx    a,@dptr
        lcall   emit
        inc     dptr
        mov     a,dph
        cjne    a,#>WINDOW_END,1$
        ljmp    finish
