; Hands the pieces of a loop to the OpenMP runtime. PIECES stands for the most that there may be.

declare ptr @__errno_location()
declare signext i32 @pthread_setcancelstate(i32 signext, ptr)
declare signext i32 @omp_in_parallel()
declare signext i32 @omp_get_max_threads()
declare void @__kmpc_fork_call(ptr, i32 signext, ptr, ...)
declare void @__kmpc_dispatch_init_8(ptr, i32 signext, i32 signext, i64, i64, i64, i64)
declare signext i32 @__kmpc_dispatch_next_8(ptr, i32 signext, ptr, ptr, ptr, ptr)
declare i64 @llvm.umin.i64(i64, i64)
declare i64 @llvm.umax.i64(i64, i64)
declare i64 @llvm.ctlz.i64(i64, i1)

; Keeps the signature as it is for calls that a later pass adds.
@llvm.compiler.used = appending global [1 x ptr] [ptr @octalias.share], section "llvm.metadata"

; The runtime's `ident_t`, for a place that is not known.
@octalias.place.text = private constant [23 x i8] c";unknown;unknown;0;0;;\00"
@octalias.place = private constant { i32, i32, i32, i32, ptr } { i32 0, i32 2, i32 0, i32 22, ptr @octalias.place.text }

; The function and its context, the iterations in all and in a piece, the last piece, and the runtime's schedule.
%octalias.job = type { ptr, ptr, i64, i64, i64, i32 }

; Calls %run(%context, first iteration, iterations, number of the piece) for pieces that together make up %count
; iterations, and returns how many there were. If all iterations take as long, each thread gets one piece. Otherwise
; there are sixteen for each, and a thread takes the next when it is free.
;
; The context starts with so many %pointers. If one leads to this thread's `errno`, which the runtime may set, the loop
; stays on this thread.
define internal i64 @octalias.share(ptr %run, ptr %context, i64 %pointers, i64 %count, i1 zeroext %is_even) noinline nounwind uwtable {
start:
  %job = alloca %octalias.job
  %cancelling = alloca i32
  %errno = call ptr @__errno_location()
  %saved = load i32, ptr %errno
  ; Unlike the loop, the runtime has cancellation points. 1 is PTHREAD_CANCEL_DISABLE.
  call signext i32 @pthread_setcancelstate(i32 signext 1, ptr %cancelling)
  %state = load i32, ptr %cancelling
  %nested = call signext i32 @omp_in_parallel()
  %threads = call signext i32 @omp_get_max_threads()
  %is_nested = icmp ne i32 %nested, 0
  %is_single = icmp slt i32 %threads, 2
  %is_alone = or i1 %is_nested, %is_single
  br i1 %is_alone, label %alone, label %search

search:
  %index = phi i64 [ 0, %start ], [ %following, %compare ]
  %is_searched = icmp eq i64 %index, %pointers
  br i1 %is_searched, label %together, label %compare

compare:
  %field = getelementptr ptr, ptr %context, i64 %index
  %pointer = load ptr, ptr %field
  %frozen = freeze ptr %pointer
  %following = add i64 %index, 1
  %is_errno = icmp eq ptr %frozen, %errno
  br i1 %is_errno, label %alone, label %search

alone:
  call signext i32 @pthread_setcancelstate(i32 signext %state, ptr %cancelling)
  store i32 %saved, ptr %errno
  call void %run(ptr %context, i64 0, i64 %count, i64 0)
  ret i64 1

together:
  %wide = zext i32 %threads to i64
  %shift = select i1 %is_even, i64 0, i64 4
  %wanted = shl i64 %wide, %shift
  %most = call i64 @llvm.umin.i64(i64 %wanted, i64 PIECES)
  %last = sub i64 %count, 1
  %floor = udiv i64 %last, %most
  ; A piece is rounded up to whole vectors: to a power of two that is at most a quarter of it, and from 8 to 64 at most
  ; a sixteenth.
  %least = add i64 %floor, 1
  %zeros = call i64 @llvm.ctlz.i64(i64 %least, i1 true)
  %power = lshr i64 -9223372036854775808, %zeros
  %quarter = lshr i64 %power, 2
  %sixteenth = lshr i64 %power, 4
  %small = call i64 @llvm.umin.i64(i64 %quarter, i64 8)
  %large = call i64 @llvm.umin.i64(i64 %sixteenth, i64 64)
  %either = call i64 @llvm.umax.i64(i64 %small, i64 %large)
  %unit = call i64 @llvm.umax.i64(i64 %either, i64 1)
  %mask = sub i64 %unit, 1
  %rounded = or i64 %floor, %mask
  %length = add i64 %rounded, 1
  %final = udiv i64 %last, %length
  %pieces = add i64 %final, 1
  ; kmp_sch_static_chunked or kmp_sch_dynamic_chunked.
  %schedule = select i1 %is_even, i32 33, i32 35
  %job.0 = insertvalue %octalias.job poison, ptr %run, 0
  %job.1 = insertvalue %octalias.job %job.0, ptr %context, 1
  %job.2 = insertvalue %octalias.job %job.1, i64 %count, 2
  %job.3 = insertvalue %octalias.job %job.2, i64 %length, 3
  %job.4 = insertvalue %octalias.job %job.3, i64 %final, 4
  %job.5 = insertvalue %octalias.job %job.4, i32 %schedule, 5
  store %octalias.job %job.5, ptr %job
  call void (ptr, i32, ptr, ...) @__kmpc_fork_call(ptr @octalias.place, i32 signext 1, ptr @octalias.work, ptr %job)
  call signext i32 @pthread_setcancelstate(i32 signext %state, ptr %cancelling)
  store i32 %saved, ptr %errno
  ret i64 %pieces
}

; What each thread of the team runs.
define internal void @octalias.work(ptr %thread_at, ptr %unused, ptr %job_at) nounwind uwtable {
start:
  %is_last = alloca i32
  %lower_at = alloca i64
  %upper_at = alloca i64
  %stride_at = alloca i64
  %thread = load i32, ptr %thread_at
  %job = load %octalias.job, ptr %job_at
  %run = extractvalue %octalias.job %job, 0
  %context = extractvalue %octalias.job %job, 1
  %count = extractvalue %octalias.job %job, 2
  %length = extractvalue %octalias.job %job, 3
  %final = extractvalue %octalias.job %job, 4
  %schedule = extractvalue %octalias.job %job, 5
  call void @__kmpc_dispatch_init_8(ptr @octalias.place, i32 signext %thread, i32 signext %schedule, i64 0, i64 %final, i64 1, i64 1)
  br label %ask

ask:
  %more = call signext i32 @__kmpc_dispatch_next_8(ptr @octalias.place, i32 signext %thread, ptr %is_last, ptr %lower_at, ptr %upper_at, ptr %stride_at)
  %is_over = icmp eq i32 %more, 0
  br i1 %is_over, label %done, label %range

; A team of one may be given several pieces at once.
range:
  %lower = load i64, ptr %lower_at
  %upper = load i64, ptr %upper_at
  br label %piece

piece:
  %number = phi i64 [ %lower, %range ], [ %next, %piece ]
  %first = mul i64 %number, %length
  %left = sub i64 %count, %first
  %iterations = call i64 @llvm.umin.i64(i64 %left, i64 %length)
  call void %run(ptr %context, i64 %first, i64 %iterations, i64 %number)
  %next = add i64 %number, 1
  %goes_on = icmp slt i64 %number, %upper
  br i1 %goes_on, label %piece, label %ask

done:
  ret void
}
