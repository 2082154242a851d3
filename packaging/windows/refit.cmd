@echo off
rem The refit command, which runs on GIMP's libraries.
setlocal
set "gimp="
if exist "%ProgramFiles%\GIMP 3\bin" set "gimp=%ProgramFiles%\GIMP 3\bin"
if exist "%LOCALAPPDATA%\Programs\GIMP 3\bin" set "gimp=%LOCALAPPDATA%\Programs\GIMP 3\bin"
if defined REFIT_GIMP for %%G in ("%REFIT_GIMP%") do set "gimp=%%~dpG"
if not defined gimp (
  echo refit: found no GIMP 3; set REFIT_GIMP to its gimp-console program 1>&2
  exit /b 1
)
set "PATH=%gimp%;%PATH%"
"%~dp0program\refit.exe" %*
exit /b %ERRORLEVEL%
