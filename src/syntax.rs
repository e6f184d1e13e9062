//! Text to trees and back, with the places that diagnostics point to.




