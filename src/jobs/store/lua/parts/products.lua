--@include parts/holds

local function removeProduct(owner, id)
  call('ZREM', key('product-expiry'), owner .. ' ' .. id)
  call('ZREM', key('product-ids', owner), id)
  release('product:' .. owner .. ':' .. id)
  return call('HDEL', key('products', owner), id)
end

-- The same content has the same id, so storing it again only renews it.
local function storeProducts(owner, products)
  local lastMs = -math.huge
  for _, product in ipairs(products) do
    local id, expiresMs = product.id, product.expiresMs
    if call('HSET', key('products', owner), id, product.description) == 1 then
      lastMs = math.max(lastMs, product.toMs or math.huge)
    end
    call('ZADD', key('product-ids', owner), 0, id)
    call('ZREM', key('product-expiry'), owner .. ' ' .. id)
    if expiresMs then call('ZADD', key('product-expiry'), expiresMs, owner .. ' ' .. id) end
    holdOnly('product:' .. owner .. ':' .. id, product.pieces)
  end
  if lastMs == -math.huge then return end

  call('HSET', key('products-changed'), owner, digits(nowMs()))
  local awaiting, position = key('stations-awaiting', owner), nextPosition()
  for _, station in ipairs(call('ZRANGEBYSCORE', awaiting, '-inf', lastMs)) do
    call('ZADD', key('stations-due'), position, owner .. ' ' .. station)
  end
  call('ZREMRANGEBYSCORE', awaiting, '-inf', lastMs)
end
