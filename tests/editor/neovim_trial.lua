-- Edits the shop as a user would, and writes what Neovim showed to the file that $SEEN names.
local seen = {}

local function wait_for(what, condition)
  assert(vim.wait(120000, condition, 20), "no " .. what)
end

local function buffer_text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n")
end

local function floating_window()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return window
    end
  end
end

local function choose_first_action(buffer)
  vim.ui.select = function(items, _, choose)
    choose(items[1], 1)
  end
  vim.lsp.buf.code_action()
  local line = { lnum = vim.fn.line(".") - 1 }
  wait_for("effect of the quick fix", function() return #vim.diagnostic.get(buffer, line) == 0 end)
  return vim.trim(vim.api.nvim_get_current_line())
end

local function trial()
  vim.cmd("edit shop/checkout.py")
  local reader = vim.api.nvim_get_current_buf()
  local function is_warned() return #vim.diagnostic.get(reader) > 0 end
  wait_for("diagnostic", is_warned)
  seen.message = vim.diagnostic.get(reader)[1].message

  vim.cmd([[%s/skus = self/é = "🛒"; skus = self/]])
  local column = vim.fn.getline("."):find("self.store.lrange", 1, true) - 1
  wait_for("move of the diagnostic", function()
    return is_warned() and vim.diagnostic.get(reader)[1].col == column
  end)

  vim.fn.search("lrange")
  vim.lsp.buf.hover()
  wait_for("hover", floating_window)
  seen.hover = buffer_text(vim.api.nvim_win_get_buf(floating_window()))
  vim.api.nvim_win_close(floating_window(), true)

  vim.lsp.buf.references()
  wait_for("references", function() return #vim.fn.getqflist() > 0 end)
  seen.references = vim.tbl_map(function(item)
    return vim.fn.fnamemodify(vim.fn.bufname(item.bufnr), ":t") .. ":" .. item.lnum
  end, vim.fn.getqflist())
  vim.cmd("cclose")

  -- The writer is mended without a save, and then broken again.
  vim.cmd("edit shop/cart.py | %s/hincrby/rpush/")
  wait_for("end of the reader's warning", function() return not is_warned() end)
  vim.cmd("undo")
  wait_for("return of the reader's warning", is_warned)

  vim.cmd("buffer " .. reader)
  vim.fn.search("lrange")
  seen.ignored = choose_first_action(reader)

  vim.cmd("edit shop/sessions.py")
  local sessions = vim.api.nvim_get_current_buf()
  wait_for("diagnostic in a second file", function() return #vim.diagnostic.get(sessions) > 0 end)
  vim.fn.search("expire")
  seen.fixed = choose_first_action(sessions)
end

vim.schedule(function()
  local _, failure = pcall(trial)
  seen.failure = failure
  vim.fn.writefile({ vim.fn.json_encode(seen) }, os.getenv("SEEN"))
  vim.cmd("qall!")
end)
