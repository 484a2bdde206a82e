--[[
Ties an idempotency key to a batch, unless it is taken. Gives what it is tied to.
  key, fingerprint, keepMs
]]
call('SET', input.key, input.fingerprint, 'NX', 'PX', digits(input.keepMs))
return call('GET', input.key)
