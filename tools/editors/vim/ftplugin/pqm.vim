" Comments, and `:make` to check the file and jump to its errors.
if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=s1:/*,mb:*,ex:*/,:///,://!,:// commentstring=//\ %s
setlocal makeprg=pqmc\ --check\ %:S errorformat=%f:%l:%c:\ %m
let b:undo_ftplugin = 'setlocal comments< commentstring< makeprg< errorformat<'
