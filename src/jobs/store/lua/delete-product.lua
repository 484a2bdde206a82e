--[[
Removes a product. Gives 1 if there was one.
  owner, id
]]
--@include parts/products
return removeProduct(input.owner, input.id)
