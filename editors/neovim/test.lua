-- Edits examples/sized/merge_sort.str in a headless Neovim, without saving. editors/check runs it.
local function await(what, condition)
  assert(vim.wait(120000, condition, 20), "timed out waiting for " .. what)
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern) > 0, "no " .. pattern)
end

local function ask(method, more)
  local parameters = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), more or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, parameters, 120000)))
  assert(not response.error, vim.inspect(response))
  return response.result
end

local function has(pattern)
  return vim.fn.search(pattern, "nw") > 0
end

local function test()
  vim.cmd("edit examples/sized/merge_sort.str")
  await("the server", function()
    local _, client = next((vim.lsp.get_clients or vim.lsp.get_active_clients)())
    return client and client.initialized
  end)
  assert(ask("codeLens")[1].command.title == "n log n", "the lens of main")
  go_to("sort xs =")
  assert(ask("hover").contents.value:find("log|xs|", 1, true), "the hover of sort")

  go_to("merge (sort")
  vim.lsp.util.apply_workspace_edit(ask("rename", { newName = "blend" }), "utf-16")
  assert(has("def blend") and not has("merge xs"), "renaming")

  vim.cmd([[%s/(sort b)/(sort   xs)/]])
  await("the lost bound", function()
    return #vim.diagnostic.get(0) == 1 and vim.diagnostic.get(0)[1].message:find("bound")
  end)
  vim.lsp.util.apply_text_edits(ask("formatting", { options = {} }), vim.api.nvim_get_current_buf(), "utf-16")
  assert(has("(sort xs)"), "formatting")
  vim.cmd([[%s/(sort xs)/(sort b)/]])
  await("the bound again", function()
    return #vim.diagnostic.get(0) == 0
  end)

  vim.fn.append(0, { "import base.list", 'def pair = ("😀", reverse [1])' })
  go_to("reverse")
  local target = ask("definition")
  local line = vim.fn.readfile(vim.uri_to_fname(target.uri))[target.range.start.line + 1]
  assert(line:find("^def reverse"), "a definition in the library")
end

local passed, fault = pcall(test)
io.stdout:write(passed and "Neovim: passed\n" or ("Neovim: " .. tostring(fault) .. "\n"))
vim.cmd(passed and "qall!" or "cquit!")
