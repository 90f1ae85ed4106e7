(* The programs of benches/garbage. *)
let hash n f =
  let hash = ref 0 in
  for i = 0 to n - 1 do hash := !hash lxor (f i + i) done;
  !hash

type tree = Leaf | Node of tree * int * tree
let rec build low high =
  if low >= high then Leaf else let middle = low + (high - low) / 2 in Node (build low middle, middle, build (middle + 1) high)
let rec depth = function Leaf -> 0 | Node (left, _, right) -> let a, b = depth left, depth right in 1 + if a > b then a else b
let rec total = function Leaf -> 0 | Node (left, x, right) -> (total left + x + total right) land 0xffffff
let trees n = hash n (fun _ -> let tree = build 0 1000 in total tree * depth tree)

let rec insert tree (key : int) = match tree with
  | Leaf -> Node (Leaf, key, Leaf)
  | Node (left, x, right) ->
    if key < x then Node (insert left key, x, right) else if key > x then Node (left, x, insert right key) else tree
let versions n =
  let tree = build 0 1000 in
  hash n (fun i -> match insert tree (i * 7919 land 2047) with Node (Node (_, x, _), _, _) -> x | _ -> 0)

type term = X | Number of int | Add of term * term | Multiply of term * term | Negate of term
let rec derive = function
  | X -> Number 1
  | Number _ -> Number 0
  | Add (a, b) -> Add (derive a, derive b)
  | Multiply (a, b) -> Add (Multiply (derive a, b), Multiply (a, derive b))
  | Negate a -> Negate (derive a)
let rec nested k =
  if k <= 0 then X
  else if k mod 3 = 0 then Multiply (nested (k - 1), Number k)
  else if k mod 3 = 1 then Add (Number k, nested (k - 1))
  else Negate (nested (k - 1))
let derivative n =
  let term = nested 300 in
  hash n (fun _ -> match derive term with Add (Multiply (_, Number k), _) -> k | _ -> 0)

let vectors n =
  let rec go v i = if i >= n then v else go (Array.init 4 (fun j -> (v.(j) * 3 + v.((j + 1) land 3) + i) land 0xffff)) (i + 1) in
  (go (Array.make 4 1) 0).(0)

let labels n = hash n (fun i -> let label = ("k" ^ string_of_int i) ^ "=" in String.length label + Char.code label.[1])

let short_lists n =
  hash n (fun i ->
    let xs = List.init 10 Fun.id |> List.map (fun x -> x lxor i) |> List.rev in
    match xs @ xs with a :: b :: _ -> a + b | _ -> 0)

let () =
  let programs = [
    "trees", trees; "versions", versions; "derivative", derivative; "vectors", vectors; "labels", labels;
    "short_lists", short_lists ] in
  Printf.printf "%d\n" (List.assoc Sys.argv.(1) programs (int_of_string Sys.argv.(2)))
