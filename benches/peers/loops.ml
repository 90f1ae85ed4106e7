(* The programs of benches/loops. *)
let total count f = List.fold_left (+) 0 (List.init count f)

let count test text from =
  let found = ref 0 in
  for i = from to String.length text - 1 do if test text.[i] then incr found done;
  !found

let digits text = total 100 (count (fun c -> c >= '0' && c <= '9' || c = ' ') text)

let shout text = total 50 (fun _ -> count (fun c -> c = 'e') (String.lowercase_ascii (String.uppercase_ascii text)) 0)

let scan text =
  let rec skip i =
    if i < String.length text && (let c = text.[i] in c <> '"' && c <> '\\' && c < '\127') then skip (i + 1) else i in
  total 100 skip

let relax turns =
  let targets = Array.init 2000 float_of_int and xs = Array.make 2000 0.0 in
  for _ = 1 to turns do
    for i = 0 to Array.length xs - 1 do xs.(i) <- xs.(i) +. (targets.(i) -. xs.(i)) *. 0.001 done
  done;
  Array.fold_left (fun sum x -> sum + int_of_float x) 0 xs

let checksum masks =
  let items = Array.init 2000 (fun i -> i * i * 7919) and sum = ref 0 in
  for mask = 0 to masks - 1 do
    for i = 0 to Array.length items - 1 do sum := !sum + (items.(i) lxor mask) lsr 2 done
  done;
  !sum

let () =
  let argument = Sys.argv.(2) in
  let file () =
    let channel = open_in_bin (String.sub argument 1 (String.length argument - 1)) in
    really_input_string channel (in_channel_length channel) in
  Printf.printf "%d\n" (match Sys.argv.(1) with
    | "digits" -> digits (file ())
    | "shout" -> shout (file ())
    | "scan" -> scan (file ())
    | "relax" -> relax (int_of_string argument)
    | "checksum" -> checksum (int_of_string argument)
    | name -> failwith ("no program named " ^ name))
