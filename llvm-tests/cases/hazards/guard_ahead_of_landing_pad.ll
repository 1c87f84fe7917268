; A landing pad must stay first in its block, so no guard can stand ahead of the stores behind it.
; RUN: %opt -mtriple=x86_64 -passes=octalias -S %s | FileCheck %s

; CHECK: pad:
; CHECK-NEXT: landingpad
declare void @may()
declare i32 @__gxx_personality_v0(...)
define void @f(ptr %a, ptr %b) personality ptr @__gxx_personality_v0 {
entry:
  invoke void @may() to label %ok unwind label %pad
ok:
  ret void
pad:
  %e = landingpad {ptr, i32} cleanup
  %a0 = getelementptr float, ptr %a, i64 0
  %b0 = getelementptr float, ptr %b, i64 0
  %x0 = load float, ptr %b0
  %y0 = fmul float %x0, %x0
  store float %y0, ptr %a0
  %a1 = getelementptr float, ptr %a, i64 1
  %b1 = getelementptr float, ptr %b, i64 1
  %x1 = load float, ptr %b1
  %y1 = fmul float %x1, %x1
  store float %y1, ptr %a1
  %a2 = getelementptr float, ptr %a, i64 2
  %b2 = getelementptr float, ptr %b, i64 2
  %x2 = load float, ptr %b2
  %y2 = fmul float %x2, %x2
  store float %y2, ptr %a2
  %a3 = getelementptr float, ptr %a, i64 3
  %b3 = getelementptr float, ptr %b, i64 3
  %x3 = load float, ptr %b3
  %y3 = fmul float %x3, %x3
  store float %y3, ptr %a3
  %a4 = getelementptr float, ptr %a, i64 4
  %b4 = getelementptr float, ptr %b, i64 4
  %x4 = load float, ptr %b4
  %y4 = fmul float %x4, %x4
  store float %y4, ptr %a4
  %a5 = getelementptr float, ptr %a, i64 5
  %b5 = getelementptr float, ptr %b, i64 5
  %x5 = load float, ptr %b5
  %y5 = fmul float %x5, %x5
  store float %y5, ptr %a5
  %a6 = getelementptr float, ptr %a, i64 6
  %b6 = getelementptr float, ptr %b, i64 6
  %x6 = load float, ptr %b6
  %y6 = fmul float %x6, %x6
  store float %y6, ptr %a6
  %a7 = getelementptr float, ptr %a, i64 7
  %b7 = getelementptr float, ptr %b, i64 7
  %x7 = load float, ptr %b7
  %y7 = fmul float %x7, %x7
  store float %y7, ptr %a7
  %a8 = getelementptr float, ptr %a, i64 8
  %b8 = getelementptr float, ptr %b, i64 8
  %x8 = load float, ptr %b8
  %y8 = fmul float %x8, %x8
  store float %y8, ptr %a8
  %a9 = getelementptr float, ptr %a, i64 9
  %b9 = getelementptr float, ptr %b, i64 9
  %x9 = load float, ptr %b9
  %y9 = fmul float %x9, %x9
  store float %y9, ptr %a9
  %a10 = getelementptr float, ptr %a, i64 10
  %b10 = getelementptr float, ptr %b, i64 10
  %x10 = load float, ptr %b10
  %y10 = fmul float %x10, %x10
  store float %y10, ptr %a10
  %a11 = getelementptr float, ptr %a, i64 11
  %b11 = getelementptr float, ptr %b, i64 11
  %x11 = load float, ptr %b11
  %y11 = fmul float %x11, %x11
  store float %y11, ptr %a11
  %a12 = getelementptr float, ptr %a, i64 12
  %b12 = getelementptr float, ptr %b, i64 12
  %x12 = load float, ptr %b12
  %y12 = fmul float %x12, %x12
  store float %y12, ptr %a12
  %a13 = getelementptr float, ptr %a, i64 13
  %b13 = getelementptr float, ptr %b, i64 13
  %x13 = load float, ptr %b13
  %y13 = fmul float %x13, %x13
  store float %y13, ptr %a13
  %a14 = getelementptr float, ptr %a, i64 14
  %b14 = getelementptr float, ptr %b, i64 14
  %x14 = load float, ptr %b14
  %y14 = fmul float %x14, %x14
  store float %y14, ptr %a14
  %a15 = getelementptr float, ptr %a, i64 15
  %b15 = getelementptr float, ptr %b, i64 15
  %x15 = load float, ptr %b15
  %y15 = fmul float %x15, %x15
  store float %y15, ptr %a15
  br label %r
r:
  resume {ptr,i32} %e
}
