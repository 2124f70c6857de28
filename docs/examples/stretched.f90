! u_t = (1 + x) u_xx / 10 + f on [0, 1], by finite differences at the centres of a stretched grid
! and the Crank-Nicolson rule. convstudy fills in the names in braces.
program stretched
  implicit none
  integer, parameter :: n = {N}
  double precision, parameter :: dt = {final_time} / n
  double precision :: face(0:n), x(0:n + 1), u(0:n + 1), t, ratio
  double precision, dimension(n) :: a, left, right, diagonal, known
  integer :: i, step

  face = [(sinh(2d0 * i / n) / sinh(2d0), i = 0, n)]
  x = [face(0), (face(0:n - 1) + face(1:n)) / 2, face(n)]
  a = (1 + x(1:n)) / 10
  left = dt / 2 * a / (x(1:n) - x(0:n - 1)) / (face(1:n) - face(0:n - 1))
  right = dt / 2 * a / (x(2:n + 1) - x(1:n)) / (face(1:n) - face(0:n - 1))
  u = exact(x, 0d0)

  do step = 1, n
    t = step * dt
    known = u(1:n) + left * (u(0:n - 1) - u(1:n)) + right * (u(2:n + 1) - u(1:n)) &
            + dt * source(x(1:n), t - dt / 2)
    u(0) = exact(x(0), t)
    u(n + 1) = exact(x(n + 1), t)
    known(1) = known(1) + left(1) * u(0)
    diagonal = 1 + left + right
    do i = 2, n
      ratio = left(i) / diagonal(i - 1)
      diagonal(i) = diagonal(i) - ratio * right(i - 1)
      known(i) = known(i) + ratio * known(i - 1)
    end do
    do i = n, 1, -1
      u(i) = (known(i) + right(i) * u(i + 1)) / diagonal(i)
    end do
  end do

  open (10, file='u.csv')
  write (10, '(a)') 'x,u,volume'
  write (10, '(es24.16, ",", es24.16, ",", es24.16)') (x(i), u(i), face(i) - face(i - 1), i = 1, n)

contains

  elemental double precision function source(x, t)
    double precision, intent(in) :: x, t
    source = {source}
  end function source

  elemental double precision function exact(x, t)
    double precision, intent(in) :: x, t
    exact = {exact}
  end function exact

end program stretched
