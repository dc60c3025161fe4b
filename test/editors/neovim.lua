-- Edits a schema through Neovim's own client, and prints what it saw as JSON.
local function wait_for(what, is_there)
  assert(vim.wait(60000, is_there, 20), "timed out waiting for " .. what)
end

local function ask(method, line, column, params)
  vim.api.nvim_win_set_cursor(0, { line, column })
  local at_cursor = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), params or {})
  local _, reply = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, at_cursor, 60000)))
  return reply.result
end

local function run()
  local seen = {}
  vim.cmd("edit db.keys")
  wait_for("a diagnostic", function() return #vim.diagnostic.get(0) > 0 end)
  local diagnostic = vim.diagnostic.get(0)[1]
  seen.diagnostic = { diagnostic.lnum, diagnostic.col, diagnostic.message }
  seen.completions = vim.tbl_map(function(item) return item.label end, ask("completion", 4, 14))

  local line = { line = 1, character = 0 }
  local fix = ask("codeAction", 2, 0, { range = { start = line, ["end"] = line }, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  wait_for("the diagnostic to go", function() return #vim.diagnostic.get(0) == 0 end)

  seen.hover = ask("hover", 4, 6).contents.value
  seen.definition = ask("definition", 4, 14).range.start
  seen.outline = ask("documentSymbol", 1, 0)[1].name
  local edits = ask("formatting", 1, 0, { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  vim.cmd("write")
  return seen
end

local ok, result = pcall(run)
io.stdout:write(vim.json.encode(ok and result or { error = result }))
vim.cmd("qall!")
