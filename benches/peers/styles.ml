(* The programs in other styles, in OCaml: the same algorithms and the same encodings. *)
type map = Tip | Branch of int * map * int * int * map
let height = function Tip -> 0 | Branch (h, _, _, _, _) -> h
let branch l k x r = let a = height l and b = height r in Branch ((if a > b then a else b) + 1, l, k, x, r)
let rotate_right l k x r = match l with Tip -> branch l k x r | Branch (_, o, k', x', i) -> branch o k' x' (branch i k x r)
let rotate_left l k x r = match r with Tip -> branch l k x r | Branch (_, i, k', x', o) -> branch (branch l k x i) k' x' o
let balance l k x r = match l, r with
  | Branch (a, ll, lk, lx, lr), _ when a > height r + 1 ->
    rotate_right (if height lr > height ll then rotate_left ll lk lx lr else l) k x r
  | _, Branch (b, rl, rk, rx, rr) when b > height l + 1 ->
    rotate_left l k x (if height rl > height rr then rotate_right rl rk rx rr else r)
  | _ -> branch l k x r
let rec bump (key : int) = function
  | Tip -> Branch (1, Tip, key, 1, Tip)
  | Branch (h, l, k, x, r) ->
    if key < k then balance (bump key l) k x r else if key > k then balance l k x (bump key r) else Branch (h, l, k, x + 1, r)
let rec total = function Tip -> 0 | Branch (_, l, k, x, r) -> total l + k * x * x + total r
let frequencies xs = total (List.fold_left (fun counts x -> bump (x mod 50000) counts) Tip xs)

type heap = Hollow | Fork of int * int * int * heap * heap
let rank = function Hollow -> 0 | Fork (r, _, _, _, _) -> r
let fork k x a b = if rank a >= rank b then Fork (rank b + 1, k, x, a, b) else Fork (rank a + 1, k, x, b, a)
let rec merge a b = match a, b with
  | Hollow, h | h, Hollow -> h
  | Fork (_, k, x, l, r), Fork (_, k', x', l', r') -> if k <= k' then fork k x l (merge r b) else fork k' x' l' (merge a r')
let heap_sort xs =
  let rec drain sum = function Hollow -> sum | Fork (_, k, _, l, r) -> drain ((sum * 31 + k) land 0xffffffff) (merge l r) in
  drain 0 (List.fold_left (fun h x -> merge h (Fork (1, x, 0, Hollow, Hollow))) Hollow xs)

let collatz n =
  let rec path x taken = if x <= 1 then taken else path (if x mod 2 = 0 then x / 2 else 3 * x + 1) (taken + 1) in
  let best = ref 0 in
  for i = 1 to n do let taken = path i 0 in if taken > !best then best := taken done;
  !best

type instruction = Push of int | Add | Multiply | Copy | Swap | Mask of int
let rec run stack = function
  | [] -> stack
  | instruction :: code -> run (match instruction, stack with
    | Push k, _ :: _ -> k :: stack
    | Copy, a :: _ -> a :: stack
    | Mask bits, a :: rest -> a land bits :: rest
    | Add, a :: b :: rest -> a + b :: rest
    | Multiply, a :: b :: rest -> a * b :: rest
    | Swap, a :: b :: rest -> b :: a :: rest
    | _ -> []) code
let rec times n f x = if n = 0 then x else times (n - 1) f (f x)
let stack_machine n =
  let code = [Copy; Push 31; Multiply; Swap; Push 7; Add; Add; Mask 0xffffff; Swap; Push 1; Add; Swap] in
  times n (fun stack -> run stack code) [1; 0]

let pipeline n =
  let sum = ref 0 and at = ref 0 in
  for i = 0 to n - 1 do for j = 0 to n - 1 do
    let x = i * j in
    if x mod 3 = 0 then (sum := !sum + (!at lxor x); incr at)
  done done;
  !sum

type nat = { times : 'a. ('a -> 'a) -> 'a -> 'a }
type ('a, 'b) pair = { both : 'r. ('a -> 'b -> 'r) -> 'r }
let pair x y = { both = (fun k -> k x y) }
let predecessor n =
  { times = (fun f x -> (n.times (fun p -> p.both (fun held y -> pair f (held y))) (pair Fun.id x)).both (fun _ y -> y)) }
let monus n m = (times m predecessor { times = (fun f x -> times n f x) }).times succ 0

type scott = { case : 'r. 'r -> (int -> scott -> 'r) -> 'r }
let nil = { case = (fun empty _ -> empty) }
let cons x xs = { case = (fun _ more -> more x xs) }
let rec reverse xs rest = xs.case rest (fun x xs -> reverse xs (cons x rest))
let scott_queue size n =
  let turn (front, back, sum) =
    front.case (fun back -> (reverse back nil, nil, sum)) (fun x front back -> (front, cons ((x * 5 + 1) land 0xffff) back, sum + x)) back in
  let _, _, sum = times n turn (List.fold_left (fun xs i -> cons i xs) nil (List.init size Fun.id), nil, 0) in
  sum

type stream = Done | More of (int -> int * stream)
let rec count n i = if n = 0 then Done else More (fun _ -> (i, count (n - 1) (i + 1)))
let rec map f = function Done -> Done | More pull -> More (fun u -> let x, rest = pull u in (f x, map f rest))
let rec sum total = function Done -> total | More pull -> let x, rest = pull 0 in sum (total + x) rest

let rec quicksort xs rest = match xs with
  | [] -> rest
  | (pivot : int) :: others ->
    let small, large = List.partition (fun x -> x < pivot) others in
    quicksort small (pivot :: quicksort large rest)

let rec sieve = function [] -> [] | p :: others -> p :: sieve (List.filter (fun k -> k mod p <> 0) others)

let () =
  let arg i = Sys.argv.(i + 2) in
  let number i = int_of_string (arg i) in
  let ints () =
    let channel = open_in_bin (String.sub (arg 0) 1 (String.length (arg 0) - 1)) in
    List.filter_map int_of_string_opt (String.split_on_char '\n' (really_input_string channel (in_channel_length channel))) in
  let int n = print_endline (string_of_int n) in
  let list xs =
    print_char '[';
    List.iteri (fun i x -> if i > 0 then print_string ", "; print_int x) xs;
    print_endline "]" in
  match Sys.argv.(1) with
  | "frequencies" -> int (frequencies (ints ()))
  | "heap_sort" -> int (heap_sort (ints ()))
  | "collatz" -> int (collatz (number 0))
  | "stack_machine" -> list (stack_machine (number 0))
  | "pipeline" -> int (pipeline (number 0))
  | "monus" -> int (monus (number 0) (number 1))
  | "scott_queue" -> int (scott_queue (number 0) (number 1))
  | "stream" -> int (sum 0 (map (fun x -> x * x land 0xffff) (count (number 0) 0)))
  | "quicksort" -> list (quicksort (ints ()) [])
  | "sieve" -> list (sieve (List.init (number 0 - 1) (fun i -> i + 2)))
  | name -> failwith ("no program named " ^ name)
