(* The programs of benches/everyday, line for line. *)
let rec range from until = if from >= until then [] else from :: range (from + 1) until
let sum = List.fold_left (+) 0

let queens n =
  let rec is_safe column distance = function
    | [] -> true
    | other :: rest ->
        other <> column && other - column <> distance && column - other <> distance && is_safe column (distance + 1) rest in
  let extend next placed =
    let rec from column ways =
      if column >= n then ways else from (column + 1) (if is_safe column 1 placed then ways + next (column :: placed) else ways) in
    from 0 0 in
  extend (extend (extend (extend (fun _ -> 1)))) []

module Bodies = struct
  type vector = { x : float; y : float; z : float }
  type body = { position : vector; velocity : vector; mass : float }

  let plus a b = { x = a.x +. b.x; y = a.y +. b.y; z = a.z +. b.z }
  let scaled k a = { x = k *. a.x; y = k *. a.y; z = k *. a.z }
  let square a = a.x *. a.x +. a.y *. a.y +. a.z *. a.z

  let pull body velocity other =
    let gap = plus other.position (scaled (-1.0) body.position) in
    let distance = square gap +. 0.01 in
    plus velocity (scaled (0.01 *. other.mass /. (distance *. sqrt distance)) gap)

  let advance bodies = Array.map (fun body ->
    let velocity = Array.fold_left (pull body) body.velocity bodies in
    { body with velocity; position = plus body.position (scaled 0.01 velocity) }) bodies

  let first i =
    let position = { x = float i; y = float (i * i mod 7); z = float (i mod 3) } in
    { position; velocity = { x = 0.0; y = 0.0; z = 0.0 }; mass = 1.0 +. float i }

  let rec run k bodies = if k <= 0 then bodies else run (k - 1) (advance bodies)
  let main n = int_of_float (Array.fold_left (fun total body -> total +. square body.position) 0.0 (run n (Array.init 16 first)))
end

let knapsack n =
  let best = Array.make (n + 1) 0 in
  for i = 0 to 1999 do
    let weight = 1 + i * 7919 mod 97 and worth = i * 104729 mod 1009 in
    for room = n downto weight do
      let taken = best.(room - weight) + worth in
      if taken > best.(room) then best.(room) <- taken
    done
  done;
  best.(n)

let columns n =
  let a = Array.init 4000 (fun i -> i * 7919 mod 65521) in
  let round k =
    let b = Array.map (fun x -> (x + k) lxor (x lsr 3)) a in
    let c = Array.map2 (fun x y -> (x + y) land 0xffff) a b in
    Array.fold_left (+) 0 c + Array.fold_left (fun count x -> if x > 30000 then count + 1 else count) 0 c
    + Array.fold_left (fun most (x : int) -> if x > most then x else most) 0 b in
  let rec go k total = if k >= n then total else go (k + 1) (total + round k) in
  go 0 0

let eratosthenes n =
  let primes n =
    let sieve = Array.make n true in
    let rec strike step i = if i < n then (sieve.(i) <- false; strike step (i + step)) in
    for p = 2 to n - 1 do if sieve.(p) then strike p (2 * p) done;
    Array.fold_left (fun count is_prime -> if is_prime then count + 1 else count) 0 sieve - 2 in
  sum (List.map (fun k -> primes (n + k)) (range 1 21))

let words file =
  let module Counts = Map.Make (String) in
  let tally counts word = Counts.update word (function None -> Some 1 | Some count -> Some (count + 1)) counts in
  let words = String.split_on_char '\n' file |> List.concat_map (String.split_on_char ' ') |> List.filter ((<>) "") in
  Counts.fold (fun _ count total -> total + count * count) (List.fold_left tally Counts.empty words) 0

let product n =
  let matrix seed = Array.init n (fun i -> Array.init n (fun j -> float ((i * seed + j) mod 17))) in
  let a = matrix 3 and b = matrix 5 in
  let dot i j =
    let sum = ref 0.0 in
    for k = 0 to n - 1 do sum := !sum +. a.(i).(k) *. b.(k).(j) done;
    !sum in
  int_of_float (Array.fold_left (Array.fold_left (+.)) 0.0 (Array.init n (fun i -> Array.init n (dot i))))

module Machine = struct
  type instruction =
    | Load of int * int | Add of int * int | Multiply of int * int | Mask of int * int | JumpIfOdd of int * int | Jump of int

  let step code r next = match code.(next) with
    | Load (into, k) -> r.(into) <- k; next + 1
    | Add (into, from) -> r.(into) <- r.(into) + r.(from); next + 1
    | Multiply (into, from) -> r.(into) <- r.(into) * r.(from); next + 1
    | Mask (into, bits) -> r.(into) <- r.(into) land bits; next + 1
    | JumpIfOdd (tested, target) -> if r.(tested) land 1 = 1 then target else next + 1
    | Jump target -> target

  let main n =
    let r = Array.make 4 0 and code = [|
      Load (1, 1); Load (2, 31); Add (0, 1); Multiply (3, 2); Add (3, 0); Mask (3, 0xffffff); JumpIfOdd (0, 2); Add (3, 3); Jump 2 |] in
    let rec run k next = if k <= 0 then r.(3) else run (k - 1) (step code r next) in
    run n 0
end

module Rewrite = struct
  type tree = Leaf of int | Node of tree * tree

  let rec pair = function a :: b :: rest -> Node (a, b) :: pair rest | trees -> trees
  let rec grow trees levels = if levels <= 0 then trees else grow (pair trees) (levels - 1)
  let rec shift k = function Leaf x -> Leaf (x + k) | Node (a, b) -> Node (shift k a, shift k b)
  let rec mirror tree = match tree with Leaf _ -> tree | Node (a, b) -> Node (mirror b, mirror a)
  let rec hash = function Leaf x -> x | Node (a, b) -> (31 * hash a + hash b) land 0xffffff
  let rec depth = function Leaf _ -> 0 | Node (a, b) -> let x = depth a and y = depth b in 1 + (if x > y then x else y)

  let main n =
    let tree = List.hd (grow (List.map (fun x -> Leaf x) (range 0 1024)) 10) in
    range 0 n |> List.map (fun k -> let copy = mirror (shift k tree) in hash copy + depth copy) |> sum
end

let report n =
  let line i = String.concat "" ["item "; string_of_int i; ": "; if i mod 3 = 0 then "fizz" else string_of_int (i * i mod 1000)] in
  List.init n line |> String.concat "\n" |> String.uppercase_ascii
  |> String.fold_left (fun hash c -> (hash * 31 + Char.code c) land 0xffffffff) 0

module Accounts = struct
  type account = { id : int; balance : int; moves : int }

  let credit id amount = List.map (fun it -> if it.id = id then { it with balance = it.balance + amount; moves = it.moves + 1 } else it)
  let balance id accounts = match List.find_opt (fun it -> it.id = id) accounts with None -> 0 | Some it -> it.balance

  let transfer accounts k =
    let from = k * 7 mod 200 and into = k * 13 mod 199 in
    let amount = balance from accounts / 10 in
    accounts |> credit from (-amount) |> credit into amount

  let main n =
    List.init n Fun.id |> List.fold_left transfer (List.init 200 (fun id -> { id; balance = 1000; moves = 0 }))
    |> List.map (fun it -> it.id * it.balance + it.moves) |> sum
end

let () =
  let argument = Sys.argv.(2) in
  let file () =
    let channel = open_in_bin (String.sub argument 1 (String.length argument - 1)) in
    really_input_string channel (in_channel_length channel) in
  let programs = [
    "queens", queens; "bodies", Bodies.main; "knapsack", knapsack; "columns", columns; "eratosthenes", eratosthenes;
    "product", product; "machine", Machine.main; "rewrite", Rewrite.main; "report", report; "accounts", Accounts.main ] in
  Printf.printf "%d\n" (match Sys.argv.(1) with
    | "words" -> words (file ())
    | name -> List.assoc name programs (int_of_string argument))
