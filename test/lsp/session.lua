-- Opens reader.ts under the set-up of docs/editors.md, edits the writer, applies a code action, and prints what it saw.
dofile("setup.lua")
vim.cmd("filetype on")
vim.cmd.edit("reader.ts")
local reader = vim.api.nvim_get_current_buf()

local function await(count)
  local function is_there()
    return #vim.diagnostic.get(reader) == count
  end
  assert(vim.wait(60000, is_there, 20), "expected " .. count .. " diagnostics")
  return vim.diagnostic.get(reader)[1]
end

local first = await(1)
vim.cmd.edit("writer.ts")
vim.api.nvim_buf_set_lines(0, 2, 3, true, {})
await(0)
vim.api.nvim_buf_set_lines(0, 2, 2, true, { "  state.user = null;" })
await(1)

vim.api.nvim_set_current_buf(reader)
vim.api.nvim_win_set_cursor(0, { first.lnum + 1, first.col })
vim.lsp.buf.code_action({
  apply = true,
  filter = function(action)
    return vim.startswith(action.title, "Suppress")
  end,
})
await(0)

local line = vim.api.nvim_buf_get_lines(reader, first.lnum, first.lnum + 1, true)[1]
io.stdout:write(vim.json.encode({ code = first.code, line = first.lnum + 1, added = line }))

local client = vim.lsp.get_clients({ name = "safelet" })[1]
local has_ended = false
vim.api.nvim_create_autocmd("LspDetach", {
  callback = function()
    has_ended = true
  end,
})
client:stop()
local function is_gone()
  return has_ended
end
assert(vim.wait(60000, is_gone, 20), "the server did not end")
