-- Starts `strc lsp` for .str files, in Neovim 0.7 or later.
local client

vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.str",
  callback = function(event)
    vim.bo[event.buf].filetype = "str"
    vim.bo[event.buf].commentstring = "-- %s"
    local config = { name = "strc", cmd = { vim.g.strc_path or "strc", "lsp" } }
    if vim.lsp.start then
      vim.lsp.start(config)
    else
      client = client or vim.lsp.start_client(config)
      vim.lsp.buf_attach_client(event.buf, client)
    end
  end,
})

-- The order of each definition.
vim.api.nvim_create_autocmd({ "CursorHold", "InsertLeave" }, {
  pattern = "*.str",
  callback = function()
    vim.lsp.codelens.refresh()
  end,
})
